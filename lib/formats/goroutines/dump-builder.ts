import { SnapshotBuilder } from '@/lib/profile/builder';
import { Growable } from '@/lib/profile/growable';
import type { Frame, Traits } from '@/lib/profile/model';
import type { SnapshotStart, ReadContext } from '../text/format';
import type { Herald } from './heralds';
import { IdSet } from './id-set';
import { LabelledTraits, withCreator } from './labelled-traits';
import type { GoroutineStatus } from './lines';

export interface PrintedGoroutine {
  id: number;
  parentId: number;
  status: GoroutineStatus;
  /** Equal frames are mostly one object, which makes them quick to look up. */
  frames: Frame[];
  /** Other goroutines have this very array. */
  sharesFrames: boolean;
  creator: Frame | null;
  origin: SnapshotStart;
  herald: Herald;
  isFromGoleak?: true;
}

const ONE = [1];
/** What leaktest and gRPC's leakcheck print before each goroutine. */
const LEAK_CHECK = /leaked goroutine:\s*$/i;

/** Gathers the goroutines of one dump into its snapshot. */
export class DumpBuilder {
  readonly ids = new IdSet();
  private readonly builder = new SnapshotBuilder([{ type: 'goroutine', unit: 'count' }]);
  private readonly frameIds = new Map<Frame, number>();
  private readonly stackIds = new Map<Frame[], number>();
  private readonly traitIds = new Map<Traits, Map<Frame | null, number>>();
  private readonly labelled = new LabelledTraits(this.builder);
  private readonly stack: number[] = [];
  private readonly list = {
    ids: new Growable(Float64Array),
    parentIds: new Growable(Float64Array),
    waitMinutes: new Growable(Uint32Array),
    samples: new Growable(Uint32Array),
  };

  constructor(private readonly first: PrintedGoroutine) {}

  add({ id, parentId, status, frames, sharesFrames, creator }: PrintedGoroutine): void {
    const { builder, list } = this;
    let stack = sharesFrames ? this.stackIds.get(frames) : undefined;
    if (stack === undefined) {
      stack = this.internStack(frames);
      if (sharesFrames) this.stackIds.set(frames, stack);
    }
    this.ids.add(id);
    list.ids.push(id);
    list.parentIds.push(parentId);
    list.waitMinutes.push(status.waitMinutes);
    list.samples.push(builder.add(stack, ONE, this.traitsOf(status, creator)));
  }

  private internStack(frames: Frame[]): number {
    const { builder, stack } = this;
    let depth = frames.length;
    // Every stack ends there, and only a crash prints it. Profiles leave it out.
    if (depth > 1 && frames[depth - 1].function === 'runtime.goexit') depth--;
    for (let i = 0; i < depth; i++) {
      let frameId = this.frameIds.get(frames[i]);
      if (frameId === undefined) this.frameIds.set(frames[i], (frameId = builder.frame(frames[i])));
      stack[i] = frameId;
    }
    return builder.stack(stack, depth);
  }

  private traitsOf({ traits }: GoroutineStatus, creator: Frame | null): number {
    if (traits.labels) return this.labelled.id(traits, traits.labels, creator);
    let byCreator = this.traitIds.get(traits);
    if (!byCreator) this.traitIds.set(traits, (byCreator = new Map()));
    let id = byCreator.get(creator);
    if (id === undefined)
      byCreator.set(creator, (id = this.builder.traits(withCreator(traits, creator))));
    return id;
  }

  emit(context: ReadContext): void {
    const { ids, parentIds, waitMinutes, samples } = this.list;
    const { origin, isFromGoleak } = this.first;
    const isLeakCheck = isFromGoleak || LEAK_CHECK.test(origin.stamp);
    const snapshot = this.builder.build(
      { kind: 'goroutine', format: 'goroutine-dump', ...(isLeakCheck && { isLeakCheck }) },
      {
        ids: ids.view(),
        parentIds: parentIds.view(),
        waitMinutes: waitMinutes.view(),
        samples: samples.view(),
      },
    );
    context.emit(snapshot, origin);
  }
}

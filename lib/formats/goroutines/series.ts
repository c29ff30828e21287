import { SnapshotBuilder } from '@/lib/profile/builder';
import { Growable } from '@/lib/profile/growable';
import type { Frame } from '@/lib/profile/model';
import type { Origin, ReadContext } from '../text/format';
import { timeInStamp } from '../text/stamp';
import type { Herald } from './heralds';
import { IdSet } from './id-set';
import type { Status } from './lines';

export interface Goroutine {
  id: number;
  parentId: number;
  status: Status;
  /** Equal frames are mostly one object, which makes them quick to look up. */
  frames: Frame[];
  creator: Frame | null;
  origin: Origin;
  herald: Herald;
  isFromGoleak?: true;
}

const ONE = [1];
const DUMP_WRITER = /^runtime\/(?:debug\.Stack|pprof\.writeGoroutineStacks)$/;
/** What leaktest and gRPC's leakcheck print before each goroutine. */
const LEAK_CHECK = /leaked goroutine:\s*$/i;
const LONGEST_PAUSE_MS = 60_000;
/** A thread's scheduler stack. A crash prints one for each thread. */
const SCHEDULER_ID = 0;

/** Sorts goroutines into dumps. Nothing in Go's output marks where one ends. */
export class DumpSeries {
  private dump: Dump | null = null;
  /** A dump starts with the goroutine that is running. Only the next one shows if this did. */
  private held: Goroutine | null = null;
  private lastOrigin: Origin | null = null;

  constructor(private readonly context: ReadContext) {}

  add(goroutine: Goroutine): void {
    const { id } = goroutine;
    const running = goroutine.status.traits.state === 'running';
    const repeated = id !== SCHEDULER_ID && (this.dump?.ids.has(id) || this.held?.id === id);
    if (repeated && goroutine.herald === 'reprint') return;
    const opens = goroutine.herald === 'certain' || (running && this.opensDump(goroutine));
    if (opens || repeated) {
      if (opens || running || this.held?.id === id) this.release();
      this.emit();
    }
    this.release();
    this.lastOrigin = goroutine.origin;
    if (running && this.dump) this.held = goroutine;
    else (this.dump ??= new Dump(goroutine)).add(goroutine);
  }

  end(): void {
    this.release();
    this.emit();
  }

  private opensDump({ herald, frames, origin }: Goroutine): boolean {
    if (herald === 'reprint' || frames.length === 0 || !this.lastOrigin) return false;
    if (herald || DUMP_WRITER.test(frames[0].function)) return true;
    if (origin.record !== this.lastOrigin.record) return true;
    const [before, now] = [timeInStamp(this.lastOrigin.stamp), timeInStamp(origin.stamp)];
    return before !== null && now?.since === before.since && now.ms - before.ms >= LONGEST_PAUSE_MS;
  }

  private release(): void {
    if (this.held) (this.dump ??= new Dump(this.held)).add(this.held);
    this.held = null;
  }

  private emit(): void {
    this.dump?.emit(this.context);
    this.dump = null;
  }
}

class Dump {
  readonly ids = new IdSet();
  private readonly builder = new SnapshotBuilder([{ type: 'goroutine', unit: 'count' }]);
  private readonly frameIds = new Map<Frame, number>();
  private readonly traitIds = new Map<Status, Map<Frame | null, number>>();
  private readonly stack: number[] = [];
  private readonly list = {
    ids: new Growable(Float64Array),
    parentIds: new Growable(Float64Array),
    waitMinutes: new Growable(Uint32Array),
    samples: new Growable(Uint32Array),
  };

  constructor(private readonly first: Goroutine) {}

  add({ id, parentId, status, frames, creator }: Goroutine): void {
    const { builder, list, stack } = this;
    let depth = frames.length;
    // Every stack ends there, and only a crash prints it. Profiles leave it out.
    if (depth > 1 && frames[depth - 1].function === 'runtime.goexit') depth--;
    for (let i = 0; i < depth; i++) {
      let frameId = this.frameIds.get(frames[i]);
      if (frameId === undefined) this.frameIds.set(frames[i], (frameId = builder.frame(frames[i])));
      stack[i] = frameId;
    }
    this.ids.add(id);
    list.ids.push(id);
    list.parentIds.push(parentId);
    list.waitMinutes.push(status.waitMinutes);
    list.samples.push(
      builder.add(builder.stack(stack, depth), ONE, this.traitsOf(status, creator)),
    );
  }

  private traitsOf(status: Status, creator: Frame | null): number {
    // Labels can differ for every goroutine, and then a cache would only cost memory.
    if (status.traits.labels) return this.internTraits(status, creator);
    let byCreator = this.traitIds.get(status);
    if (!byCreator) this.traitIds.set(status, (byCreator = new Map()));
    let id = byCreator.get(creator);
    if (id === undefined) byCreator.set(creator, (id = this.internTraits(status, creator)));
    return id;
  }

  private internTraits({ traits }: Status, creator: Frame | null): number {
    return this.builder.traits(creator ? Object.assign({ creator }, traits) : traits);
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

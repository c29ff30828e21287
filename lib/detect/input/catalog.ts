import { SequenceInterner, StackInterner } from '@/lib/profile/intern';
import {
  frameKey,
  type Frame,
  type Snapshot,
  type StackTable,
  type Traits,
} from '@/lib/profile/model';
import { hashText, withoutTypeArguments } from '@/lib/profile/names';
import { isApplication, siteOf } from '@/lib/profile/origin';
import { OwnCode } from '@/lib/profile/own-code';
import type { FindingKind } from '@/lib/model/report';
import { StackCopier } from './stack-copier';

/** What sets apart the things that one stack holds. */
export interface Variant extends Pick<Traits, 'state' | 'creator' | 'leaked'> {
  kind: FindingKind;
  /** Rounded to a quarter of a doubling. 0 where it is not known. */
  objectBytes: number;
}

export interface Site {
  /** The key of a finding here. The lines of one function share it. */
  key: string;
  frame: Frame;
}

/** Links, alerts and "expected" marks hold these keys, so the result must never change. */
export function findingKey(kind: FindingKind, frame: Frame | null): string {
  if (!frame) return `${kind}-process`;
  const name = withoutTypeArguments(frame.function);
  const hashes = [1, 2].map((seed) => hashText(name, seed).toString(16).padStart(8, '0'));
  return `${kind}-${hashes.join('')}`;
}

const UNKNOWN_FRAME: Frame = { function: '(no stack)', file: '', line: 0 };
const SIZE_STEPS_PER_DOUBLING = 4;

/**
 * Numbers the sources that digests refer to. A source is a stack and a variant, and has one site.
 * A catalog only grows, so drop it together with its digests.
 */
export class SourceCatalog {
  readonly sites: Site[] = [];
  /** By source. */
  readonly siteOfSource: number[] = [];
  private readonly siteIds = new Map<string, number>();
  private readonly heapSiteOfFrame = new Map<number, number>();
  private readonly stacks = new StackInterner();
  private readonly ownCode = new OwnCode(this.stacks.frames.values);
  private readonly variants: Variant[] = [];
  private readonly variantIds = new Map<string | number, number>();
  private readonly sources = new SequenceInterner();
  private readonly tables = new WeakMap<StackTable, (stack: number, variant: number) => number>();
  private copier?: StackCopier;

  /** With `fromDictionary`, each table that it is given is a state of a stored dictionary. */
  constructor(private readonly options: { fromDictionary?: boolean } = {}) {}

  /** An estimate of the memory that it holds. */
  get bytes(): number {
    const { frames, sequences } = this.stacks;
    const objects = frames.values.length + this.sites.length + this.variants.length;
    return 400 * objects + 8 * sequences.items.length + 80 * this.sources.size;
  }

  sizeVariant(kind: 'heap' | 'native', objectBytes: number): number {
    const known = objectBytes >= 1 && objectBytes < Infinity;
    const step = known ? 1 + Math.round(Math.log2(objectBytes) * SIZE_STEPS_PER_DOUBLING) : 0;
    const key = kind === 'heap' ? step : -1 - step;
    return (
      this.variantIds.get(key) ??
      this.addVariant(key, {
        kind,
        objectBytes: known ? 2 ** ((step - 1) / SIZE_STEPS_PER_DOUBLING) : 0,
      })
    );
  }

  goroutineVariant({ state, creator, leaked }: Traits): number {
    const key = `${state}\0${creator && frameKey(creator)}\0${leaked}`;
    return (
      this.variantIds.get(key) ??
      this.addVariant(key, { kind: 'goroutine', objectBytes: 0, state, creator, leaked })
    );
  }

  /** Returns a function from a stack of the snapshot's table and a variant to their source. */
  resolver({ stacks }: Pick<Snapshot, 'stacks'>): (stack: number, variant: number) => number {
    let resolve = this.tables.get(stacks);
    if (!resolve) this.tables.set(stacks, (resolve = this.newResolver(stacks)));
    return resolve;
  }

  /** Returns a function from a source of `other` to the same source here. */
  adopter(other: SourceCatalog): (source: number) => number {
    const resolve = this.newResolver(other.stacks.table());
    const variants = other.variants.map((variant) =>
      variant.kind === 'goroutine'
        ? this.goroutineVariant(variant)
        : this.sizeVariant(variant.kind, variant.objectBytes),
    );
    const pairs = other.sources.items.items;
    return (source) => resolve(pairs[2 * source], variants[pairs[2 * source + 1]]);
  }

  variant(source: number): Variant {
    const variant = this.variants[this.sources.items.items[2 * source + 1]];
    const creator = variant.creator && this.ownCode.settle(variant.creator);
    return creator === variant.creator ? variant : { ...variant, creator };
  }

  /** Leaf first. */
  frames(source: number): Frame[] {
    return Array.from(this.frameIds(source), (id) => this.frame(id));
  }

  /** Leaf first. */
  frameIds(source: number): Uint32Array {
    const stack = this.sources.items.items[2 * source];
    const { offsets, items } = this.stacks.sequences;
    return items.items.subarray(offsets.items[stack], offsets.items[stack + 1]);
  }

  /** The sources with a wanted frame on their stacks. */
  sourcesThrough(isWanted: (frame: Frame) => boolean): number[] {
    const wanted = this.plainFrames.map(isWanted);
    const pairs = this.sources.items.items;
    const { offsets, frameIds } = this.stacks.table();
    const found: number[] = [];
    for (let source = 0; source < this.siteOfSource.length; source++) {
      const end = offsets[pairs[2 * source] + 1];
      let at = offsets[pairs[2 * source]];
      while (at < end && !wanted[frameIds[at]]) at++;
      if (at < end) found.push(source);
    }
    return found;
  }

  frame(id: number): Frame {
    return this.ownCode.settle(this.stacks.frames.values[id]);
  }

  /** By id, with no word on whose code each is. That takes far longer than the rest to find. */
  get plainFrames(): readonly Frame[] {
    return this.stacks.frames.values;
  }

  private addVariant(key: string | number, variant: Variant): number {
    this.variantIds.set(key, this.variants.length);
    return this.variants.push(variant) - 1;
  }

  private importer(table: StackTable): (stack: number) => number {
    if (this.options.fromDictionary && this.stacks.sequences.size === 0) {
      this.copier ??= new StackCopier(this.stacks, table.frames);
    }
    // A dictionary that was dropped and read again is another table.
    if (this.copier?.frames !== table.frames) this.copier = undefined;
    return (this.copier ?? this.stacks).importer(table);
  }

  private newResolver(table: StackTable): (stack: number, variant: number) => number {
    const importStack = this.importer(table);
    // For each stack: its id here, the variant it last had, and that variant's source.
    const recent = new Int32Array(3 * (table.offsets.length - 1)).fill(-1);
    const pair = [0, 0];
    return (stack, variant) => {
      const at = 3 * stack;
      if (recent[at + 1] === variant) return recent[at + 2];
      if (recent[at] < 0) recent[at] = importStack(stack);
      pair[0] = recent[at];
      pair[1] = recent[at + 1] = variant;
      const source = (recent[at + 2] = this.sources.id(pair));
      if (source === this.siteOfSource.length) this.siteOfSource.push(this.placeSource(source));
      return source;
    };
  }

  private placeSource(source: number): number {
    const { kind, creator } = this.variant(source);
    // The usual case needs no more than the first few frames of the stack.
    const isBlamed = (id: number): boolean => isApplication(this.plainFrames[id]);
    const blamed = kind === 'heap' ? this.frameIds(source).find(isBlamed) : undefined;
    if (blamed === undefined) {
      return this.siteAt(kind, trackedFrame(this.frames(source), kind) ?? creator ?? UNKNOWN_FRAME);
    }
    let site = this.heapSiteOfFrame.get(blamed);
    if (site === undefined) {
      this.heapSiteOfFrame.set(blamed, (site = this.siteAt(kind, this.frame(blamed))));
    }
    return site;
  }

  private siteAt(kind: FindingKind, frame: Frame): number {
    const id = `${kind}\0${frameKey({ ...frame, function: withoutTypeArguments(frame.function) })}`;
    if (!this.siteIds.has(id)) {
      this.siteIds.set(id, this.sites.push({ key: findingKey(kind, frame), frame }) - 1);
    }
    return this.siteIds.get(id)!;
  }
}

/**
 * Only dumps name creators. So that dumps and protobufs make one series, a goroutine with no
 * application frame is tracked by the function that it started in.
 */
function trackedFrame(frames: Frame[], kind: FindingKind): Frame | undefined {
  return siteOf(frames, kind)?.frame;
}

import { Growable } from '@/lib/profile/growable';
import { frameKey, type Frame } from '@/lib/profile/model';
import { withoutTypeArguments } from '@/lib/profile/names';
import { isApplication } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import { findingKey, type SourceCatalog } from '../input/catalog';
import { SPREAD } from '../thresholds';

/** A function, with all that is allocated in it or beneath it. */
export interface Subtree {
  key: string;
  /** The line in it through which most was gained. Few subtrees are reported, so it waits until asked. */
  heaviestLine(): Frame;
  sources: Set<number>;
  gain: number;
}

/** From here up, routers and `main` call everything, so they explain no leak. */
const ROUTING = /^net\/http\..*\.ServeHTTP$|^main\.main$/;

const NOT_APPLICATION = -1;
const ROUTER = -2;

interface CallerTable {
  starts: Uint32Array;
  ids: Uint32Array;
}

/** Numbers the application's functions, since a heap has a hundred thousand calls to walk. */
class Callers {
  /** By function. */
  readonly keys: string[] = [];
  private readonly byName = new Map<string, number>();
  /** For each name: the file that it was last seen in, and what it was there. */
  private readonly lastSeen = new Map<string, { file: string; id: number }>();
  private readonly byFrame: number[] = [];
  /** By function: the last source that it was found in, so that recursion counts it once. */
  private readonly lastSource: number[] = [];
  private readonly starts = new Growable(Uint32Array);
  private readonly ids = new Growable(Uint32Array);

  constructor(private readonly catalog: SourceCatalog) {
    this.starts.push(0);
  }

  /** The functions on the stack of source `s` lie from `starts[s]` up to `starts[s + 1]`, deepest first. */
  table(): CallerTable {
    const { byFrame, catalog } = this;
    const frames = catalog.plainFrames;
    while (byFrame.length < frames.length) byFrame.push(this.functionOf(frames[byFrame.length]));
    while (this.starts.length <= catalog.siteOfSource.length) this.walk(this.starts.length - 1);
    return { starts: this.starts.items, ids: this.ids.items };
  }

  /** The deepest line of a function on a source's stack. */
  lineOf(source: number, id: number): Frame {
    const frames = this.catalog.frameIds(source);
    return this.catalog.frame(frames.find((frame) => this.byFrame[frame] === id)!);
  }

  private walk(source: number): void {
    const { byFrame, lastSource } = this;
    const frames = this.catalog.frameIds(source);
    for (let i = 0; i < frames.length && byFrame[frames[i]] !== ROUTER; i++) {
      const id = byFrame[frames[i]];
      if (id === NOT_APPLICATION || lastSource[id] === source) continue;
      lastSource[id] = source;
      this.ids.push(id);
    }
    this.starts.push(this.ids.length);
  }

  private functionOf(frame: Frame): number {
    const seen = this.lastSeen.get(frame.function);
    if (seen?.file === frame.file) return seen.id;
    const id = this.classify(frame);
    this.lastSeen.set(frame.function, { file: frame.file, id });
    return id;
  }

  private classify(frame: Frame): number {
    if (ROUTING.test(frame.function)) return ROUTER;
    if (!isApplication(frame)) return NOT_APPLICATION;
    const name = withoutTypeArguments(frame.function);
    if (!this.byName.has(name)) {
      this.byName.set(name, this.keys.push(findingKey('heap', frame)) - 1);
      this.lastSource.push(-1);
    }
    return this.byName.get(name)!;
  }
}

const known = new WeakMap<SourceCatalog, Callers>();

function callersIn(catalog: SourceCatalog): Callers {
  let callers = known.get(catalog);
  if (!callers) known.set(catalog, (callers = new Callers(catalog)));
  return callers;
}

/** Whether the function with this key is on a source's stack. */
export function isCalledBy(catalog: SourceCatalog, source: number, key: string): boolean {
  const callers = callersIn(catalog);
  const { starts, ids } = callers.table();
  return ids.subarray(starts[source], starts[source + 1]).some((id) => callers.keys[id] === key);
}

/**
 * The subtrees over these sources that gained `least` or more, smallest first. A function is left
 * out when a deeper one explains most of its gain, so each is the deepest frame for its growth.
 */
export function growingSubtrees(
  catalog: SourceCatalog,
  sources: number[],
  gains: Float64Array,
  least: number,
): Subtree[] {
  const callers = callersIn(catalog);
  const table = callers.table();
  const totals = gainsByFunction(table, callers.keys.length, sources, gains);
  const parts = new Float64Array(totals.length);
  const subtrees: Subtree[] = [];
  for (const [id, own] of sourcesUnder(table, sources, totals, least)) {
    const gain = totals[id];
    if (largestPart(table, id, own, gains, parts) >= SPREAD.mostShare * gain) continue;
    const heaviestLine = (): Frame => {
      const lineOf = (source: number): Frame => callers.lineOf(source, id);
      const lines = [...groupBy(own, (source) => frameKey(lineOf(source))).values()];
      return lineOf(lines.reduce((a, b) => (gainOf(b, gains) > gainOf(a, gains) ? b : a))[0]);
    };
    subtrees.push({ key: callers.keys[id], heaviestLine, sources: new Set(own), gain });
  }
  return subtrees.sort((a, b) => a.gain - b.gain || a.sources.size - b.sources.size);
}

function gainsByFunction(
  { starts, ids }: CallerTable,
  functions: number,
  sources: number[],
  gains: Float64Array,
): Float64Array {
  const totals = new Float64Array(functions);
  for (const source of sources) {
    for (let i = starts[source]; i < starts[source + 1]; i++) totals[ids[i]] += gains[source];
  }
  return totals;
}

/** For each function whose total is `least` or more. */
function sourcesUnder(
  { starts, ids }: CallerTable,
  sources: number[],
  totals: Float64Array,
  least: number,
): Map<number, number[]> {
  const under = new Map<number, number[]>();
  for (const source of sources) {
    for (let i = starts[source]; i < starts[source + 1]; i++) {
      if (totals[ids[i]] >= least && !under.get(ids[i])?.push(source)) under.set(ids[i], [source]);
    }
  }
  return under;
}

function gainOf(sources: number[], gains: Float64Array): number {
  let gain = 0;
  for (let i = 0; i < sources.length; i++) gain += gains[sources[i]];
  return gain;
}

/** The most that any one function beneath `id` gained through it. `parts` is all zeros, before and after. */
function largestPart(
  { starts, ids }: CallerTable,
  id: number,
  own: number[],
  gains: Float64Array,
  parts: Float64Array,
): number {
  for (const source of own) {
    for (let i = starts[source]; ids[i] !== id; i++) parts[ids[i]] += gains[source];
  }
  let most = 0;
  for (const source of own) {
    for (let i = starts[source]; ids[i] !== id; i++) {
      most = Math.max(most, parts[ids[i]]);
      parts[ids[i]] = 0;
    }
  }
  return most;
}

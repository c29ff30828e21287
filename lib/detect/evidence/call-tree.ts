import { frameKey, type Frame } from '@/lib/profile/model';
import { withoutTypeArguments } from '@/lib/profile/names';
import { isApplication } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import { findingKey, type SourceCatalog } from '../input/catalog';
import { SPREAD } from '../thresholds';
import { highest } from '../trend/series';

/** A function, with all that is allocated in it or beneath it. */
export interface Subtree {
  key: string;
  /** The line in it through which most was gained. */
  frame: Frame;
  sources: Set<number>;
  gain: number;
}

/** From here up, routers and `main` call everything, so they explain no leak. */
const ROUTING = /^net\/http\..*\.ServeHTTP$|^main\.main$/;

const NOT_APPLICATION = -1;
const ROUTER = -2;

/** Numbers the application's functions, since a heap has a hundred thousand calls to walk. */
class Callers {
  /** By function. */
  readonly keys: string[] = [];
  private readonly byName = new Map<string, number>();
  /** For each name: the file that it was last seen in, and what it was there. */
  private readonly lastSeen = new Map<string, { file: string; id: number }>();
  private readonly byFrame: number[] = [];
  private readonly bySource: number[][] = [];

  constructor(private readonly catalog: SourceCatalog) {}

  /** The functions on a source's stack, deepest first. */
  of(source: number): number[] {
    while (this.bySource.length <= source) this.bySource.push(this.walk(this.bySource.length));
    return this.bySource[source];
  }

  /** The deepest line of a function on a source's stack. */
  lineOf(source: number, id: number): Frame {
    const frames = this.catalog.frameIds(source);
    return this.catalog.frame(frames.find((frame) => this.byFrame[frame] === id)!);
  }

  private walk(source: number): number[] {
    const { byFrame, catalog } = this;
    const all = catalog.plainFrames;
    while (byFrame.length < all.length) byFrame.push(this.functionOf(all[byFrame.length]));
    const frames = catalog.frameIds(source);
    const callers: number[] = [];
    for (let i = 0; i < frames.length && byFrame[frames[i]] !== ROUTER; i++) {
      const id = byFrame[frames[i]];
      if (id !== NOT_APPLICATION && !callers.includes(id)) callers.push(id);
    }
    return callers;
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
    if (!this.byName.has(name))
      this.byName.set(name, this.keys.push(findingKey('heap', frame)) - 1);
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
  return callers.of(source).some((id) => callers.keys[id] === key);
}

/**
 * The subtrees over these sources that gained `least` or more, smallest first. A function is left
 * out when a deeper one explains most of its gain, so each is the deepest frame for its growth.
 */
export function growingSubtrees(
  catalog: SourceCatalog,
  sources: number[],
  gains: ArrayLike<number>,
  least: number,
): Subtree[] {
  const callers = callersIn(catalog);
  const subtrees: Subtree[] = [];
  for (const [id, own] of sourcesUnder(callers, sources)) {
    const gain = gainOf(own, gains);
    if (gain < least || largestPart(callers, id, own, gains) >= SPREAD.mostShare * gain) continue;
    const lineOf = (source: number): Frame => callers.lineOf(source, id);
    const lines = [...groupBy(own, (source) => frameKey(lineOf(source))).values()];
    const [heaviest] = lines.reduce((a, b) => (gainOf(b, gains) > gainOf(a, gains) ? b : a));
    subtrees.push({ key: callers.keys[id], frame: lineOf(heaviest), sources: new Set(own), gain });
  }
  return subtrees.sort((a, b) => a.gain - b.gain || a.sources.size - b.sources.size);
}

function sourcesUnder(callers: Callers, sources: number[]): Map<number, number[]> {
  const under = new Map<number, number[]>();
  for (const source of sources) {
    const ids = callers.of(source);
    for (let i = 0; i < ids.length; i++) {
      if (!under.get(ids[i])?.push(source)) under.set(ids[i], [source]);
    }
  }
  return under;
}

function gainOf(sources: number[], gains: ArrayLike<number>): number {
  let gain = 0;
  for (let i = 0; i < sources.length; i++) gain += gains[sources[i]];
  return gain;
}

/** The most that any one function beneath `id` gained through it. */
function largestPart(
  callers: Callers,
  id: number,
  own: number[],
  gains: ArrayLike<number>,
): number {
  const parts = new Float64Array(callers.keys.length);
  for (const source of own) {
    const ids = callers.of(source);
    for (let i = 0; ids[i] !== id; i++) parts[ids[i]] += gains[source];
  }
  return highest(parts);
}

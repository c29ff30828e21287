import { frameKey, type Frame } from '@/lib/profile/model';
import { isApplication } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import { findingKey, type SourceCatalog } from '../input/catalog';
import { SPREAD } from '../thresholds';
import { sum } from '../trend/series';

/** A function, with all that is allocated in it or beneath it. */
export interface Subtree {
  key: string;
  /** The line in it through which most was gained. */
  frame: Frame;
  sources: Set<number>;
  gain: number;
}

/** The functions of the application on a stack, deepest first, each at its deepest line. */
type Callers = Map<string, Frame>;

/** From here up, routers and `main` call everything, so they explain no leak. */
const ROUTING = /^net\/http\..*\.ServeHTTP$|^main\.main$/;

const known = new WeakMap<SourceCatalog, Callers[]>();

export function callersOf(catalog: SourceCatalog, source: number): Callers {
  let all = known.get(catalog);
  if (!all) known.set(catalog, (all = []));
  if (!all[source]) {
    const callers: Callers = (all[source] = new Map());
    const frames = catalog.frames(source);
    const routed = frames.findIndex((frame) => ROUTING.test(frame.function));
    for (const frame of frames.slice(0, routed < 0 ? undefined : routed).filter(isApplication)) {
      const key = findingKey('heap', frame);
      if (!callers.has(key)) callers.set(key, frame);
    }
  }
  return all[source];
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
  const gainOf = (own: number[]): number => sum(own.map((source) => gains[source]));
  const under = new Map<string, number[]>();
  for (const source of sources) {
    for (const key of callersOf(catalog, source).keys()) {
      if (!under.get(key)?.push(source)) under.set(key, [source]);
    }
  }
  const subtrees = [...under].flatMap(([key, own]) => {
    const gain = gainOf(own);
    if (gain < least) return [];
    const deeper = new Map<string, number>();
    for (const source of own) {
      for (const callee of callersOf(catalog, source).keys()) {
        if (callee === key) break;
        deeper.set(callee, (deeper.get(callee) ?? 0) + gains[source]);
      }
    }
    if ([...deeper.values()].some((part) => part >= SPREAD.mostShare * gain)) return [];
    const lineOf = (source: number): Frame => callersOf(catalog, source).get(key)!;
    const lines = [...groupBy(own, (source) => frameKey(lineOf(source))).values()];
    const [heaviest] = lines.reduce((a, b) => (gainOf(b) > gainOf(a) ? b : a));
    return { key, frame: lineOf(heaviest), sources: new Set(own), gain };
  });
  return subtrees.sort((a, b) => a.gain - b.gain || a.sources.size - b.sources.size);
}

import { isOutboundError } from '@/lib/platform/outbound/errors';
import { metricsUrlFor, processRoot } from './address';
import { isMissing, StatusError, type Endpoint } from './endpoint';
import { figuresNamedIn } from './metrics-page';

/** In intervals. What costs the process more than a profile does is taken less often. */
const COSTLY_EVERY = 5;
const SEARCH_EVERY = 30;
/** A `heap?debug=1` up to this size is cheap enough for every poll. */
const CHEAP_TEXT_BYTES = 512 * 1024;
const MEMSTATS_MARK = '\n# runtime.MemStats\n';

export const FIGURE_SOURCES = ['metrics', 'expvar', 'memstats'] as const;
export type FigureSource = (typeof FIGURE_SOURCES)[number];

/** What one poll hands to the next. */
export interface Learned {
  pprofRoot?: string;
  figures?: FigureSource | 'none';
  /** The metrics page adds to what `figures` gives. */
  hasPartialPage?: boolean;
  /** When the best source of figures was last looked for. */
  searchedAt?: number;
  costlyAt?: number;
  isHeapTextLarge?: boolean;
  version?: string;
}

export type PartName = 'heap' | 'goroutine' | 'goroutineleak' | FigureSource;

export interface FetchedPoll {
  capturedAt: number;
  parts: { name: PartName; bytes: Uint8Array }[];
  /** What it lacks, and why. */
  problems: string[];
  learned: Learned;
}

/** `some` is a page without the heap's size, as OpenTelemetry's is. The next source is asked too. */
const FIGURES_IN: Record<FigureSource, (body: Buffer) => 'all' | 'some' | false> = {
  metrics(body) {
    const figures = figuresNamedIn(body);
    return figures.includes('heap_alloc_bytes') ? 'all' : figures.length > 0 && 'some';
  },
  expvar: (body) => body.includes('"HeapAlloc"') && 'all',
  memstats: (body) => body.includes(MEMSTATS_MARK) && 'all',
};

/** Throws when there is no heap profile. Anything else that fails is one of `problems`. */
export async function fetchPoll(
  endpoint: Endpoint,
  earlier: Learned,
  intervalSeconds: number,
): Promise<FetchedPoll> {
  const { forceGc, goroutineLeaks = true } = endpoint.spec.options;
  const poll: FetchedPoll = {
    capturedAt: Date.now(),
    parts: [],
    problems: [],
    learned: { ...earlier },
  };
  const isDue = (last: number | undefined, intervals: number): boolean =>
    Math.abs(poll.capturedAt - (last ?? 0)) > (intervals - 0.5) * intervalSeconds * 1000;
  const takesCostly = isDue(earlier.costlyAt, COSTLY_EVERY);
  if (takesCostly) poll.learned.costlyAt = poll.capturedAt;
  if (isDue(earlier.searchedAt, SEARCH_EVERY)) {
    poll.learned.searchedAt = poll.capturedAt;
    delete poll.learned.figures;
  }

  endpoint.pprofRoot = earlier.pprofRoot;
  poll.parts.push({
    name: 'heap',
    bytes: await endpoint.findProfile(forceGc ? 'heap?gc=1' : 'heap'),
  });
  poll.learned.pprofRoot = endpoint.pprofRoot;
  await addProfile(endpoint, poll, 'goroutine');
  await addFigures(endpoint, poll, takesCostly);
  // It runs a collection, so it comes last, where it cannot change what the others show.
  if (goroutineLeaks && (takesCostly || forceGc)) await addProfile(endpoint, poll, 'goroutineleak');
  return poll;
}

async function addProfile(endpoint: Endpoint, poll: FetchedPoll, name: PartName): Promise<void> {
  try {
    poll.parts.push({ name, bytes: await endpoint.pprof(name) });
  } catch (error) {
    if (!isOutboundError(error)) throw error;
    if (name === 'goroutineleak' && isMissing(error)) return;
    poll.problems.push(`No ${name} profile: ${error.message}`);
  }
}

async function addFigures(
  endpoint: Endpoint,
  { learned, parts, problems }: FetchedPoll,
  takesCostly: boolean,
): Promise<void> {
  const known = learned.figures;
  const isNamed = !!endpoint.spec.options.metricsUrl;
  const hadPartialPage = !!learned.hasPartialPage;
  const first = known === 'none' ? Infinity : FIGURE_SOURCES.indexOf(known ?? 'metrics');
  const isAsked = (name: FigureSource, place: number): boolean =>
    place >= first || (name === 'metrics' && (hadPartialPage || (isNamed && known !== 'none')));
  let isKnownKept = false;
  for (const name of FIGURE_SOURCES.filter(isAsked)) {
    if (name === 'memstats' && learned.isHeapTextLarge) {
      // Joined to the page at only every fifth poll, it would make the page's figures jump.
      if (learned.hasPartialPage) break;
      if (!takesCostly) return;
    }
    try {
      const body = await endpoint.get(figuresUrl(endpoint, name));
      const found = FIGURES_IN[name](body);
      if (!found) throw new StatusError(404, 'The page has no Go runtime metrics.');
      if (name === 'metrics') learned.hasPartialPage = found === 'some';
      if (name === 'memstats') learned.isHeapTextLarge = body.length > CHEAP_TEXT_BYTES;
      parts.push({ name, bytes: name === 'memstats' ? onlyMemStats(body) : body });
      if (found === 'some') continue;
      if (!isKnownKept) learned.figures = name;
      return;
    } catch (error) {
      if (!isOutboundError(error)) throw error;
      const worked = name === known || (name === 'metrics' && hadPartialPage);
      // A source that worked and now only stumbles is asked again at the next poll.
      const stumbled = (worked && !isMissing(error)) || (name === 'metrics' && isNamed);
      if (stumbled) problems.push(`No metrics from ${name}: ${error.message}`);
      else if (name === 'metrics') learned.hasPartialPage = false;
      isKnownKept ||= stumbled;
    }
  }
  if (!isKnownKept) learned.figures = 'none';
}

function figuresUrl({ spec, pprofRoot = '' }: Endpoint, source: FigureSource): string | URL {
  const { url, options } = spec;
  if (source === 'memstats') return `${pprofRoot}/heap?debug=1`;
  if (source === 'expvar') return `${processRoot(url, pprofRoot)}/debug/vars`;
  if (options.metricsUrl) return metricsUrlFor(url, options.metricsUrl);
  return `${processRoot(url, pprofRoot)}/metrics`;
}

/** The same text as that of a process with no samples. The protobuf profile has the stacks. */
function onlyMemStats(text: Buffer): Buffer {
  const header = Buffer.from('heap profile: 0: 0 [0: 0] @ heap/1048576\n');
  return Buffer.concat([header, text.subarray(text.lastIndexOf(MEMSTATS_MARK))]);
}

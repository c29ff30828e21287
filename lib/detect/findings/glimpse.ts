/** What evidence shows when it is too little for a verdict, and the one capture that would add most. */
import type { Note, Report } from '@/lib/model/report';
import { isBareAddress } from '@/lib/profile/names';
import {
  formatBytes,
  formatCount,
  formatDuration,
  formatPercent,
  plural,
} from '@/lib/util/display';
import { MINUTE } from '@/lib/util/units';
import { isGoMapping } from '../evidence/stand-ins';
import { isPool } from '../evidence/standing/piles';
import { functionsOf, stacksOf, type SiteGroup } from '../evidence/standing/sighting';
import { waitWords } from '../explain/patterns';
import { latestMetrics } from '../forecast/latest-metrics';
import { statedTotal, type Digest } from '../input/digest';
import { currentRuns, kindStreams, streamsOf, type Run, type Stream } from '../input/runs';
import { highest, last, span, sum } from '../trend/series';
import { CAPTURE } from './captures';
import { killWords, residentGap } from './resident';
import { siteWords } from './words';

export type Glimpse = Pick<Report, 'headline' | 'notes' | 'nextSteps'>;

/** What one kind of evidence shows. */
interface Sight {
  sentence: string;
  step: string;
  notes?: Note[];
}

const MOST_NAMED = 3;

export function glimpseOf(runs: Run[], expectedCount: number): Glimpse {
  const current = currentRuns(runs);
  const kill = current.map(killWords).find(Boolean);
  const gap = current.map(residentGap).find(Boolean);
  const sights = [memory('heap'), memory('native'), goroutines, others].flatMap(
    (look) => look(current) ?? [],
  );
  const [first] = gap ? [gap] : [...sights, figures(current)];
  const shown = gap ? [gap] : sights.length > 0 || kill ? sights.slice(0, 2) : [first];
  const sentences = [
    kill,
    ...shown.map(({ sentence }) => sentence),
    certaintyOf(runs, expectedCount),
  ];
  return {
    headline: sentences.filter(Boolean).join(' '),
    notes: sights.flatMap(({ notes = [] }) => notes),
    nextSteps: [first.step],
  };
}

function certaintyOf(runs: Run[], expectedCount: number): string {
  const streams = (['heap', 'goroutine', 'native', 'metrics'] as const)
    .flatMap((kind) => streamsOf(runs, (each) => each.kind === kind && !each.isExcerpt))
    .sort((a, b) => b.t.length - a.t.length);
  const [longest] = streams;
  if (!longest || longest.t.length < 2) return 'One capture cannot show whether there is a leak.';
  const over =
    longest.undated || span(longest) < 1000 ? '' : ` over ${formatDuration(span(longest))}`;
  const apart =
    expectedCount > 0 ? `, apart from ${plural(expectedCount, 'expected finding')}` : '';
  return `No clear growth was found in ${longest.t.length} captures${over}${apart}, but that is too little data to rule out a leak.`;
}

/** The newest snapshot of the instance that has most. */
function largestOf(streams: Stream[]): Digest | undefined {
  return streams
    .map(({ digests }) => last(digests))
    .sort((a, b) => sum(b.values) - sum(a.values))[0];
}

function noteOf(group: SiteGroup, text: string): Note {
  const { instance, catalog } = group.digest;
  return {
    topic: 'largest',
    severity: 'info',
    text,
    instance,
    site: catalog.sites[group.site].frame,
  };
}

function placeOf({ digest, site }: SiteGroup): string {
  return siteWords(digest.catalog.sites[site].frame);
}

function hasNoNames({ digest, site }: SiteGroup): boolean {
  return isBareAddress(digest.catalog.sites[site].frame);
}

function memory(kind: 'heap' | 'native'): (runs: Run[]) => Sight | undefined {
  return (runs) => {
    const digest = largestOf(kindStreams(runs, kind));
    if (!digest) return undefined;
    const total = statedTotal(digest);
    const whole =
      total === undefined
        ? 'The listed rows hold'
        : `The ${kind === 'heap' ? '' : 'native '}heap holds`;
    const holds = `${whole} ${formatBytes(total ?? sum(digest.values))}`;
    const largest = functionsOf(digest).slice(0, MOST_NAMED);
    const step =
      kind === 'heap'
        ? CAPTURE.laterHeap
        : 'Capture another native memory report in an hour, and analyze both files.';
    if (largest.length === 0) return { sentence: `${holds}.`, step };
    if (hasNoNames(largest[0]))
      return { sentence: `${holds}, but the stacks have no function names.`, step: CAPTURE.names };
    if (isGoMapping({ kind, stacks: stacksOf(largest[0]) })) {
      const sentence = `The largest part of the traced memory, ${formatBytes(largest[0].amount)}, is the Go runtime mapping its own heap, and not C memory.`;
      return { sentence, step: CAPTURE.heap };
    }
    const share = ({ amount }: SiteGroup): string =>
      formatPercent(amount / (total ?? sum(digest.values)));
    return {
      sentence: `${holds}, and the largest part, ${share(largest[0])}, was allocated at ${placeOf(largest[0])}.`,
      step,
      notes: largest.map((group) =>
        noteOf(
          group,
          `${formatBytes(group.amount)} (${share(group)}) was allocated at ${placeOf(group)}.`,
        ),
      ),
    };
  };
}

function goroutines(runs: Run[]): Sight | undefined {
  const digest = largestOf(kindStreams(runs, 'goroutine'));
  if (!digest) return undefined;
  const largest = functionsOf(digest).slice(0, MOST_NAMED);
  const total = statedTotal(digest);
  const notes = largest
    .filter(({ amount }) => amount > 1)
    .map((group) => noteOf(group, groupWords(group)));
  if (largest[0] && hasNoNames(largest[0])) {
    const count = plural(total ?? sum(digest.values), 'goroutine');
    return {
      sentence: `The profile has ${count}, but the stacks have no function names.`,
      step: CAPTURE.names,
    };
  }
  if (total === undefined && largest[0]) {
    const sentence = `The input has only some of the goroutines in the process: ${groupWords(largest[0])}`;
    return { sentence, step: CAPTURE.wholeDump, notes: notes.slice(1) };
  }
  return {
    sentence: `No unusually large group${digest.waits ? ' or long wait' : ''} was found among ${plural(total ?? 0, 'goroutine')}.`,
    step: CAPTURE.laterDump,
    notes,
  };
}

function groupWords(group: SiteGroup): string {
  const { amount, digest, entries } = group;
  const minutes = highest(entries.map((i) => digest.waits?.longestMinutes[i] ?? 0));
  const state = `${plural(amount, 'goroutine is', 'goroutines are')} ${waitWords(stacksOf(group)[0])} at ${placeOf(group)}`;
  if (isPool(group))
    return `${state}. They started together and have run since then, so they look like a worker pool.`;
  return `${state}${minutes > 0 ? `, for up to ${formatDuration(minutes * MINUTE)}` : ''}.`;
}

/** Heaps that hold no level in bytes. */
function others(runs: Run[]): Sight | undefined {
  const digest = runs.flatMap(({ digests }) => digests).findLast(({ kind }) => kind === 'heap');
  if (!digest || kindStreams(runs, 'heap').length > 0) return undefined;
  const { inuse_space: change, inuse_objects: objects } = digest.totals;
  const sentence =
    change !== undefined
      ? `The heap ${change < 0 ? 'shrank' : 'grew'} by ${formatBytes(Math.abs(change))} in this interval, and no line grew by more than sampling noise.`
      : objects !== undefined
        ? `The heap has ${formatCount(objects)} objects, but this profile does not show their size.`
        : 'This profile shows everything that was ever allocated, including freed memory. It does not show what is in use.';
  return { sentence, step: CAPTURE.heap };
}

/** With no stacks at all. */
function figures(runs: Run[]): Sight {
  const [metrics = {}] = runs
    .map(latestMetrics)
    .sort((a, b) => (b.rss_bytes ?? 0) - (a.rss_bytes ?? 0));
  const { rss_bytes: rss, heap_alloc_bytes: heap, goroutines: count } = metrics;
  const parts = [
    rss && `${formatBytes(rss)} of RSS`,
    heap && `${formatBytes(heap)} of heap`,
    count && plural(count, 'goroutine'),
  ].filter((part) => typeof part === 'string');
  const list = new Intl.ListFormat('en-GB').format(parts);
  return {
    sentence: list
      ? `The process has ${list}.`
      : 'These snapshots have no data on memory in use or on goroutines.',
    step: rss || heap || !count ? CAPTURE.heap : CAPTURE.wholeDump,
  };
}

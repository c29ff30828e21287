import { formatBytes, formatDuration, formatPercent, plural } from '@/lib/util/display';
import type { Metrics } from '@/lib/profile/metrics';
import type { Digest } from '../input/digest';
import { inBytes, type Settled } from '../evidence/evidence';
import { NOTES } from '../thresholds';
import { latestMetrics } from '../forecast/latest-metrics';
import { memoryBreakdown } from '@/lib/profile/memory-breakdown';
import type { Note } from '@/lib/model/report';
import { currentRuns, type Run } from '../input/runs';
import { last, median, sum } from '../trend/series';
import { killWords, residentGap } from './resident';
import { amountWords, siteWords, unitOf } from './words';

/** A note, and how bad it is beside the same note from another instance. */
type Ranked = Omit<Note, 'instance'> & { size: number };

const MOST_SETTLED = 3;

export function notesOf(runs: Run[], settled: Settled[]): Note[] {
  const current = currentRuns(runs);
  const worst = [gcPause, gcCpu, contention, unreturned, killed, resident, mappedFiles].flatMap(
    (examine) =>
      current
        .flatMap((run) => {
          const note = examine(run);
          return note ? [{ ...note, instance: run.instance }] : [];
        })
        .sort((a, b) => b.size - a.size)
        .slice(0, 1)
        .map(({ topic, severity, text, instance, site }) => ({
          topic,
          severity,
          text,
          instance,
          site,
        })),
  );
  return [...worst, ...restartNotes(runs), ...settledNotes(settled)];
}

/** The figure's median in the first third of a run and in the last. */
function earlyAndLate(values: number[]): [number, number] | null {
  const third = Math.floor(values.length / 3);
  return third < 2 ? null : [median(values.slice(0, third)), median(values.slice(-third))];
}

function figures({ digests }: Run, name: keyof Metrics): number[] {
  return digests.flatMap(({ metrics }) => metrics[name] ?? []);
}

function meanPauses({ digests }: Run): number[] {
  const counted = digests.flatMap(
    ({ metrics: { gc_count: count, gc_pause_total_seconds: total } }) =>
      count === undefined || total === undefined ? [] : [{ count, total }],
  );
  return counted.slice(1).flatMap(({ count, total }, i) => {
    const collections = count - counted[i].count;
    return collections > 0 ? [(total - counted[i].total) / collections] : [];
  });
}

function gcPause(run: Run): Ranked | null {
  const levels = earlyAndLate(meanPauses(run)) ?? earlyAndLate(figures(run, 'gc_pause_seconds'));
  if (!levels || levels[1] < NOTES.pauseSeconds || levels[1] < NOTES.pauseRise * levels[0])
    return null;
  const [early, late] = levels.map((seconds) => formatDuration(seconds * 1000));
  const text = `GC pauses rose from ${early} to ${late} per collection.`;
  return { topic: 'gc-pause', severity: 'warning', text, size: levels[1] };
}

function gcCpu(run: Run): Ranked | null {
  const shares = figures(run, 'gc_cpu_fraction');
  const [early, late] = earlyAndLate(shares) ?? [last(shares), last(shares)];
  const rising = late >= NOTES.gcShare && late >= NOTES.gcRise * early;
  if (!rising && !(late >= NOTES.highGcShare)) return null;
  const level = rising
    ? `rose from ${formatPercent(early)} to ${formatPercent(late)}`
    : `is ${formatPercent(late)}`;
  const text = `The garbage collector's share of CPU time ${level}. This share rises when the program allocates faster, or when the live heap nears GOMEMLIMIT.`;
  return { topic: 'gc-cpu', severity: 'warning', text, size: late };
}

function contention({ digests }: Run): Ranked | null {
  const profiles = digests.filter(({ kind }) => kind === 'mutex');
  if (profiles.length === 0) return null;
  const { catalog, deltaTypes } = profiles[0];
  const delays = new Map<number, number>();
  const add = ({ sources, values }: Digest, sign: number): void =>
    sources.forEach((source, i) => {
      const site = catalog.siteOfSource[source];
      delays.set(site, (delays.get(site) ?? 0) + (sign * values[i]) / 1e6);
    });
  const elapsed = last(profiles).at - profiles[0].at;
  if (elapsed > 0 && deltaTypes?.includes('delay'))
    profiles.slice(1).forEach((each) => add(each, 1));
  else add(last(profiles), 1);
  if (elapsed > 0 && !deltaTypes?.includes('delay')) add(profiles[0], -1);

  const total = sum([...delays.values()]);
  if (total < (elapsed > 0 ? NOTES.lockWaitShare * elapsed : NOTES.lockWaitMs)) return null;
  const [top, delay] = [...delays].reduce((a, b) => (b[1] > a[1] ? b : a));
  const site = catalog.sites[top].frame;
  const period = elapsed > 0 ? `in ${formatDuration(elapsed)}` : 'since profiling began';
  const text = `Goroutines waited ${formatDuration(total)} for locks ${period}, ${formatPercent(delay / total)} of it for the one released at ${siteWords(site)}.`;
  return {
    topic: 'mutex-contention',
    severity: elapsed > 0 ? 'warning' : 'info',
    text,
    site,
    size: total,
  };
}

function unreturned(run: Run): Ranked | null {
  const parts = memoryBreakdown(latestMetrics(run));
  if (!parts) return null;
  const size = parts.unreturnedBytes;
  // Free heap up to the size of the live heap is ordinary GC headroom.
  if (
    size <
    Math.max(
      NOTES.unreturnedBytes,
      NOTES.headroomFactor * parts.liveHeapBytes,
      NOTES.unreturnedShare * parts.totalBytes,
    )
  )
    return null;
  const text = `${formatBytes(size)} of the process's ${formatBytes(parts.totalBytes)} is free heap that Go has not yet returned to the OS. This is not a leak: Go reuses free heap, and releases it gradually.`;
  return { topic: 'unreturned-memory', severity: 'info', text, size };
}

function killed(run: Run): Ranked | null {
  const text = killWords(run);
  return text ? { topic: 'killed', severity: 'warning', text, size: 1 } : null;
}

function resident(run: Run): Ranked | null {
  const gap = residentGap(run);
  if (!gap || (gap.largest === 'unreturned' && unreturned(run))) return null;
  return { topic: 'resident', severity: 'info', text: gap.account, size: gap.bytes };
}

function mappedFiles(run: Run): Ranked | null {
  const levels = earlyAndLate(figures(run, 'rss_file_bytes'));
  if (!levels || levels[1] - levels[0] < NOTES.mappedBytes) return null;
  const [early, late] = levels.map((bytes) => formatBytes(bytes));
  const text = `Mapped files in RSS rose from ${early} to ${late}. This is not a leak: the kernel takes those pages back when memory is short.`;
  return { topic: 'mapped-files', severity: 'info', text, size: levels[1] };
}

function restartNotes(runs: Run[]): Note[] {
  const restarts = runs.filter(({ restart }) => restart).length;
  if (restarts === 0) return [];
  const text = `This time range includes ${plural(restarts, 'restart')}. Each run between restarts was analyzed separately.`;
  return [{ topic: 'restarts', severity: 'info', text }];
}

function settledNotes(settled: Settled[]): Note[] {
  return settled
    .toSorted((a, b) => inBytes(b.kind, b.gain) - inBytes(a.kind, a.gain))
    .slice(0, MOST_SETTLED)
    .map(({ kind, frame, instance, gain, cause }) => ({
      topic: 'levelled-off',
      severity: 'info',
      text: `${siteWords(frame)} grew by ${amountWords(gain, unitOf(kind))}${cause === 'load' ? ', in step with traffic' : ' and then levelled off'}.`,
      instance,
      site: frame,
    }));
}

import { siteOf } from '@/lib/profile/origin';
import type { TraceSummary } from '@/lib/trace/schema';
import { framesOf } from '@/lib/trace/summary';
import { wakerOf, wakerWords } from '@/lib/trace/words';
import { sumOf } from '@/lib/util/collections';
import { formatCount, formatDuration, plural } from '@/lib/util/display';
import { siteWords } from '../findings/words';
import type { HealthyPileReason, JudgedPile } from './judge';
import type { Pile } from './piles';
import { TRACE } from './thresholds';

export const RECORD_TRACE =
  'curl -o app-$(date +%s).trace "http://HOST:6060/debug/pprof/trace?seconds=30"';

export function starterWords({ creator, sites }: Pile): string {
  if (creator) return siteWords(creator);
  return sites[0].kind === 'callback' ? 'C code' : 'a timer or the runtime';
}

/** `main.run (main.go:12) started 2,245 goroutines in 5 s, and none ended` */
export function tallyWords(pile: Pile, { durationMs }: TraceSummary): string {
  const started = sumOf(pile.sites, (site) => site.started);
  const ended = sumOf(pile.sites, (site) => site.ended);
  const starts = `${plural(started, 'goroutine')} in ${formatDuration(durationMs)}`;
  return `${starterWords(pile)} started ${starts}, and ${ended ? formatCount(ended) : 'none'} ended`;
}

export function leftWords({ count, frames, creator }: Pile): string {
  return `${formatCount(count)} are left at ${siteWords(siteOf(frames, 'goroutine', creator)!.frame)}`;
}

const CLEARANCES: Record<HealthyPileReason, string> = {
  turnover: 'Other goroutines of the same age did end, so the remaining ones may only be slow.',
  levelled: 'The number of these goroutines stopped rising once the oldest ones began to end.',
  'in-use':
    'The remaining goroutines still get work, so they look like a worker pool or open connections.',
  stopped:
    'These goroutines started in one burst or are no longer being started, so they look like a worker pool. A leak whose trigger stopped would look the same.',
};

/** The grounds for what was made of a pile, a sentence each. */
export function groundsOf(judged: JudgedPile, trace: TraceSummary): string[] {
  const { pile, births, outcome, ends } = judged;
  if (outcome !== 'leak' && outcome !== 'suspect') return [CLEARANCES[outcome]];
  const old = formatDuration(trace.oldMs);
  const arrival = births.isSteady
    ? `they piled up steadily over ${formatDuration(births.spanMs)}`
    : 'they did not start at a steady rate';
  return [
    `${formatCount(births.old)} of the goroutines still at this line are over ${old} old, and ${arrival}.`,
    ends === 0
      ? 'No goroutine of that age got past this line and ended.'
      : `At most ${plural(ends, 'goroutine')} of that age got past this line and ended.`,
    ...wakeWords(pile, trace),
    certaintyWords(judged),
  ];
}

function wakeWords({ sites: [{ wakes, lastWake }] }: Pile, trace: TraceSummary): string[] {
  if (!lastWake) return ['Nothing woke any goroutine that this code started.'];
  const waker = wakerWords(lastWake.by, wakerOf(framesOf(trace, lastWake.stack)));
  return [
    `Goroutines that this code started were woken ${plural(wakes, 'time')}, last by ${waker}.`,
  ];
}

function certaintyWords({ proof, pile, births, ends }: JudgedPile): string {
  if (proof === 'for-ever') return 'The runtime recorded that their wait can never end.';
  if (proof === 'senders')
    return 'A channel send normally finishes quickly, but these sends stay blocked.';
  const { waiting } = pile.earlier;
  const backlog = `${plural(waiting, 'more was', 'more were')} already waiting here when the trace began. At this rate, that many would take ${formatDuration(waiting / births.perMs)} to build up.`;
  if (proof === 'backlog') return backlog;
  const doubt =
    ends > TRACE.ends.rare * births.old
      ? 'Some of these goroutines do end, so this may be a backlog that will clear.'
      : 'A trace cannot show whether something ends them later, such as a timeout.';
  return waiting > 0 ? `${backlog} ${doubt}` : doubt;
}

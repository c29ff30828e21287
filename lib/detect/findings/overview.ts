import { ALL_LEAKED_KINDS } from '@/lib/profile/kinds';
import { formatDuration, plural } from '@/lib/util/display';
import type { Digest } from '../input/digest';
import { latestMetrics } from '../forecast/latest-metrics';
import { processStreams } from '../evidence/process';
import { haveBeenWatched } from '../evidence/watched';
import { FINDING_KINDS, type Report, type Verdict } from '@/lib/model/report';
import { isFromPrometheus, kindStreams, type Run, type Stream } from '../input/runs';
import { last, span, sum } from '../trend/series';
import { DATA } from '../thresholds';
import { CAPTURE } from './captures';
import { sensitivityWords } from './sensitivity';
import { limitWords, siteWords } from './words';

function judgedStreams(runs: Run[]): Stream[][] {
  return [
    ...FINDING_KINDS.flatMap((kind) => [kindStreams(runs, kind), processStreams(kind, runs)]),
    ...ALL_LEAKED_KINDS.map((kind) => kindStreams(runs, kind)),
  ];
}

export function isWatched(runs: Run[]): boolean {
  return judgedStreams(runs).some(haveBeenWatched);
}

export function headlineOf(
  {
    verdict,
    findings,
    expected,
    resolved,
    timeToLimit: soonest,
  }: Pick<Report, 'verdict' | 'findings' | 'expected' | 'resolved' | 'timeToLimit'>,
  digests: Digest[],
): string {
  if (digests.length === 0) return 'There is no heap or goroutine profile to analyze.';
  const length = digests.some(({ undated }) => undated) ? 0 : last(digests).at - digests[0].at;
  const seen =
    plural(digests.length, 'snapshot') + (length >= 1000 ? ` over ${formatDuration(length)}` : '');
  const apart = expected.length > 0 ? ', apart from growth that is marked as expected' : '';
  if (verdict === 'healthy' && resolved.length > 0) {
    const [{ site }] = resolved;
    return `No leak found now: the leak that earlier runs had${site ? ` at ${siteWords(site)}` : ''} is gone${apart}.`;
  }
  if (findings.length === 0) return `No leak found in ${seen}${apart}.`;
  const [{ summary }] = findings;
  const others = findings.filter((each) => each.verdict === verdict).length - 1;
  return [
    verdict === 'leak' ? 'Leak: ' : 'Possible leak: ',
    summary[0].toLowerCase() + summary.slice(1, -1),
    others > 0
      ? `, with ${plural(others, verdict === 'leak' ? 'more leak' : 'more possible leak')}`
      : '',
    soonest && verdict === 'leak' ? `; ${limitWords(soonest)}.` : '.',
  ].join('');
}

export function coverage(verdict: Verdict, runs: Run[]): Pick<Report, 'reasons' | 'nextSteps'> {
  const reasons: string[] = [];
  const nextSteps = runs.length === 0 ? [CAPTURE.series] : [];
  const isPrometheusAlone =
    runs.length > 0 && runs.every((run) => run.digests.every(isFromPrometheus));
  if (isPrometheusAlone) {
    reasons.push(
      'There is no profile yet. The verdict is based on Prometheus metrics, which show whether the process is growing but not which line causes it.',
    );
    nextSteps.push(CAPTURE.profiles);
  }
  for (const kind of isPrometheusAlone ? [] : FINDING_KINDS) {
    const streams = kindStreams(runs, kind);
    const count = sum(streams.map(({ t }) => t.length));
    if (count > 0) {
      const within = streams.length > 1 ? ` in ${plural(streams.length, 'run')}` : '';
      reasons.push(`Examined ${plural(count, `${kind} capture`)}${within}.`);
    } else if (verdict === 'healthy' && kind !== 'native') {
      const total = processStreams(kind, runs).length > 0;
      reasons.push(
        `There are no ${kind} profiles, so ${total ? 'only the total was checked' : `a ${kind} leak could be missed`}.`,
      );
      nextSteps.push(`Capture /debug/pprof/${kind} too.`);
    }
  }
  if (verdict === 'healthy') reasons.push(...sensitivityWords(runs));
  const [longest] = judgedStreams(runs)
    .flat()
    .sort((a, b) => b.t.length - a.t.length);
  if (verdict === 'insufficient-data' && longest) {
    const over =
      longest.undated || span(longest) < 1000 ? '' : ` over ${formatDuration(span(longest))}`;
    reasons.push(
      `To rule out a leak, Leakscope needs ${DATA.snapshots} captures over ${formatDuration(DATA.healthMs)}, or ${DATA.sparseSnapshots} over ${formatDuration(DATA.sparseMs)}, with no restart in between. So far it has ${plural(longest.t.length, 'capture')}${over}.`,
    );
  }
  if (verdict === 'healthy' && !runs.some((run) => latestMetrics(run).rss_bytes)) {
    reasons.push(
      'There is no RSS data, so a leak outside the Go heap, such as in C code, would be missed.',
    );
    nextSteps.push(
      'If the memory of the process still grows, add its /metrics page or run leakscope agent.',
    );
  }
  return { reasons, nextSteps };
}

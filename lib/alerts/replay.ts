import { analyze, type AnalyzeOptions } from '@/lib/detect/analyze';
import { unify, type Digest } from '@/lib/detect/input/digest';
import { isoTime } from '@/lib/detect/input/runs';
import type { Alert } from '@/lib/model/alert';
import type { AlertReplay } from '@/lib/model/report';
import { DEFAULT_LEAK_RULE } from '@/lib/model/rule';
import { groupBy } from '@/lib/util/collections';
import { advance } from './machine';
import { observeLeaks } from './observe/leaks';
import { intervalOf } from './observe/pace';

/** Each verdict reads all the data before it, so a long recording is judged at fewer moments. */
const MOST_VERDICTS = 400;

/** What the default rule would have done, had each snapshot arrived at its own time. */
export function replay(all: readonly Digest[], options: AnalyzeOptions = {}): AlertReplay {
  const digests = unify(all.filter(({ undated }) => !undated));
  const moments = verdictTimes(digests);
  const pace = { intervalMs: intervalOf(moments), isLive: true };
  const snapshotTimes = new Map(digests.map(({ id, at }) => [id, at]));
  const whyFired = new Map<string, string | undefined>();
  let alerts: Alert[] = [];
  let opened = 0;
  for (const now of moments) {
    const arrived = digests.filter(({ at }) => at <= now);
    const report = analyze(arrived, options);
    alerts = advance(alerts, observeLeaks(DEFAULT_LEAK_RULE, report, pace, snapshotTimes), {
      now,
      service: { id: '', name: '' },
      trustsSilence: true,
      newId: () => String(++opened),
    });
    for (const { id, firedAt, details } of alerts) {
      if (firedAt === now) whyFired.set(id, details.consequence);
    }
  }
  const fired = alerts.flatMap(({ firedAt, ...alert }) =>
    firedAt === null ? [] : { ...alert, firedAt },
  );
  return {
    verdicts: moments.length,
    alerts: fired
      .sort((a, b) => a.firedAt - b.firedAt)
      .map(({ id, firedAt, resolvedAt, key, severity, details }) => ({
        firedAt: isoTime(firedAt),
        resolvedAt: resolvedAt === null ? null : isoTime(resolvedAt),
        site: details.site,
        key,
        severity,
        summary: details.summary,
        consequence: whyFired.get(id) ?? null,
      })),
  };
}

/** One poll brings several snapshots within moments, and gets one verdict after the last. */
function verdictTimes(digests: Digest[]): number[] {
  if (digests.length === 0) return [];
  const series = [...groupBy(digests, ({ instance, kind }) => `${kind} ${instance}`).values()];
  const longest = series.reduce((a, b) => (b.length > a.length ? b : a));
  const length = digests.at(-1)!.at - digests[0].at;
  const step = Math.max(intervalOf(longest.map(({ at }) => at)), length / MOST_VERDICTS);
  const polls = groupBy(digests, ({ at }) => Math.round((at - digests[0].at) / step));
  return [...polls.values()].map((poll) => poll.at(-1)!.at);
}

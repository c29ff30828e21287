import { replay } from '@/lib/alerts/replay';
import { analyze } from '@/lib/detect/analyze';
import type { Digest } from '@/lib/detect/input/digest';
import { DATA } from '@/lib/detect/thresholds';
import type { Frame } from '@/lib/profile/model';
import type { Truth } from './runs';

export const GIB = 2 ** 30;

function isRightSite({ functions }: Truth, site: Frame | null): boolean {
  return functions.length === 0 || functions.some((each) => site?.function.startsWith(each));
}

/** What is wrong with the verdict after the last snapshot, or null. */
export function verdictFault(truth: Truth, digests: Digest[]): string | null {
  const { verdict, findings } = analyze(digests);
  const [first] = findings;
  const place = first?.site?.function ?? `the ${first?.kind} total`;
  if (!truth.leak) {
    const isBrief = digests.at(-1)!.at - digests[0].at < DATA.healthMs;
    return verdict === (isBrief ? 'insufficient-data' : 'healthy') || truth.growsByDesign
      ? null
      : `${verdict} at ${place}`;
  }
  if (verdict !== 'leak' && !(verdict === 'suspect' && truth.suspectIsEnough)) return verdict;
  if (!isRightSite(truth, first.site)) return `wrong site: ${place}`;
  if (truth.kind && first.kind !== truth.kind) return `wrong kind: ${first.kind}`;
  const leaks = findings.filter((each) => each.verdict === 'leak').length;
  return leaks > 1 ? `${leaks} leak findings` : null;
}

/**
 * What is wrong with the alerts of a replay, or null. A healthy run has none, with no limit or with
 * 1 GiB. A leak that reaches its limit at the end has one, with `leftShare` of the run still to go.
 */
export function alertFault(truth: Truth, digests: Digest[], leftShare = 1 / 4): string | null {
  if (!truth.leak) {
    const limits = [undefined, GIB].filter(
      (memoryLimitBytes) => replay(digests, { memoryLimitBytes }).alerts.length > 0,
    );
    return limits.length > 0 ? `alerts with ${limits[0] ? '1 GiB' : 'no limit'}` : null;
  }
  const { alerts } = replay(digests, { memoryLimitBytes: truth.peakRssBytes });
  if (alerts.length !== 1) return `${alerts.length} alerts`;
  const [{ firedAt, resolvedAt, site }] = alerts;
  const [from, to] = [digests[0].at, digests.at(-1)!.at];
  if (resolvedAt) return 'resolved while it leaked';
  if (site && !isRightSite(truth, site)) return `alerts at ${site.function}`;
  return to - Date.parse(firedAt) < leftShare * (to - from) ? 'alerts late' : null;
}

/**
 * How much of the process's growth a finding explains. Slopes are by least squares over one stretch
 * of time. That is linear in the levels, so the findings and the rest add up to the whole.
 */
import { FINDING_KINDS, type FindingKind, type ProcessGrowth } from '@/lib/model/report';
import { HOUR } from '@/lib/util/units';
import type { Evidence } from '../evidence/evidence';
import { processSeries } from '../evidence/process';
import { seriesWhere, totalSeries } from '../evidence/tracks';
import { kindStreams, type Run } from '../input/runs';
import { indexAt, line, slice, sum, type Series } from '../trend/series';
import { isLongEnough } from '../trend/trend';
import { membersOf, type Cause } from './cause';
import { unitOf } from './words';

function rateSince(series: Series | undefined, start: number): number {
  return series ? line(slice(series, indexAt(series, start))).slope : 0;
}

/** The exact figure where the run has enough of it, else the total of its profiles. */
export function wholeSeries(kind: FindingKind, run: Run): Series | undefined {
  const exact = processSeries(kind, run);
  if (exact && isLongEnough(exact)) return exact;
  const [stream] = kindStreams([run], kind);
  return stream ? totalSeries(stream) : exact;
}

/** From 0 to 1, or null when the whole is not growing. A source in two members counts once. */
export function shareOf(
  members: Evidence[],
  kind: FindingKind,
  run: Run,
  start: number,
): number | null {
  const whole = rateSince(wholeSeries(kind, run), start);
  if (!(whole > 0)) return null;
  const sites = members.filter((each) => each.kind === kind && each.frame);
  const [own] = seriesWhere(kindStreams([run], kind), (_, source) =>
    sites.some(({ includes }) => includes?.(source)),
  );
  return Math.max(0, Math.min(1, rateSince(own, start) / whole));
}

/** For each kind that grows: the whole, on the worst instance, divided among the findings. */
export function accountForGrowth(causes: Cause[]): ProcessGrowth[] {
  return FINDING_KINDS.flatMap((kind) => {
    const first = causes.flatMap(membersOf).find((each) => each.kind === kind && each.growth);
    if (!first?.growth || first.worst.stream.undated) return [];
    const [{ run }, { start }] = [first.worst.stream, first.growth];
    const ratePerHour = HOUR * rateSince(wholeSeries(kind, run), start);
    if (!(ratePerHour > 0)) return [];
    const shares = causes.map((cause) => shareOf(membersOf(cause), kind, run, start) ?? 0);
    // Sampling noise can take the parts above the whole.
    const total = Math.max(1, sum(shares));
    const explained = causes
      .map(({ lead: { key } }, i) => ({ key, share: shares[i] / total }))
      .filter(({ share }) => share > 0);
    const unexplainedShare = 1 - sum(shares) / total;
    const { instance } = run;
    return { kind, instance, unit: unitOf(kind), ratePerHour, explained, unexplainedShare };
  });
}

import { frameKey, type Frame } from '@/lib/profile/model';
import { originOf, siteOf, type StackSite } from '@/lib/profile/origin';
import type { Evidence } from '../evidence/evidence';
import type { StackGain } from '../input/stack-gains';
import { membersOf, type Cause } from './fold';
import { diagnose, waitWords } from '../explain/patterns';
import type { Finding, RelatedSite, TimeToLimit, TrendPoint } from '@/lib/model/report';
import { isoTime } from '../input/runs';
import { groupBy } from '@/lib/util/collections';
import { highest, HOUR, indexAt, last, lowest, mean } from '../trend/series';
import { isGrowth } from '../trend/trend';
import { nextStepsOf, reasonsOf, summaryOf, unitOf } from './words';

const TREND_POINTS = 120;

export function toFinding(cause: Cause, timeToLimit: TimeToLimit | null): Finding {
  const { lead } = cause;
  const { key, verdict, kind, growth, worst, amount } = lead;
  const members = membersOf(cause);
  const twins = members.filter((member) => member.key === key);
  const stack = leadingStack(twins);
  const site = stack && siteOf(stack.frames, kind, stack.creator);
  const { digests, undated } = worst.stream;
  const onset = growth ? indexAt(worst.series, growth.start) : 0;
  const runs = twins.flatMap(({ affected }) => affected.map(({ stream }) => stream.run));
  const finding: Omit<Finding, 'summary'> = {
    key,
    verdict,
    kind,
    site: site?.frame ?? lead.frame,
    ...diagnose(members, worst.stream.run),
    ratePerHour: ratePerHour(lead),
    unit: unitOf(kind),
    reasons: [...new Set([...reasonsOf(lead), ...twins.flatMap(({ grounds }) => grounds)])],
    nextSteps: nextStepsOf({ ...lead, stacks: twins.flatMap(({ stacks }) => stacks) }),
    ...beginningOf(lead),
    amount,
    instance: worst.stream.run.instance,
    instances: {
      affected: [...new Set(runs.map(({ instance }) => instance))].sort(),
      total: new Set(
        twins.flatMap(({ readings }) => readings.map(({ stream }) => stream.run.instance)),
      ).size,
    },
    trend: trendOf(lead),
    stack: stack?.frames ?? [],
    origin: site?.origin ?? null,
    module: site?.module,
    moduleVersion: site?.version,
    ownCaller: site ? ownCallerOf(site, members) : undefined,
    state: stack?.state,
    creator: stack?.creator,
    versions: [...new Set(runs.flatMap(({ version }) => version ?? []))],
    goVersion: worst.stream.run.digests.findLast(({ goVersion }) => goVersion)?.goVersion,
    timeToLimit,
    beforeSnapshotId: onset < digests.length - 1 ? digests[onset].id : null,
    afterSnapshotId: last(digests).id,
    related: relatedSites(cause),
  };
  if (undated && growth) finding.reasons.push('The snapshots carry no times, so there is no rate.');
  const waiting = kind === 'goroutine' && stack ? waitWords(stack) : '';
  return { ...finding, summary: summaryOf(finding, growth !== null, waiting) };
}

/** The stack that grew most. A dump of the same goroutines adds their state and creator. */
function leadingStack(twins: Evidence[]): StackGain | undefined {
  const [{ stacks, kind, worst, frame }] = twins;
  if (kind !== 'goroutine' || !frame || !stacks[0] || stacks[0].state) return stacks[0];
  const dump = worst.stream.digests.findLast(({ waits }) => waits);
  if (!dump) return stacks[0];
  const { catalog, sources, values } = dump;
  const site = catalog.siteOfSource[stacks[0].source];
  const [largest] = [...sources.keys()]
    .filter((i) => catalog.siteOfSource[sources[i]] === site)
    .sort((a, b) => values[b] - values[a]);
  return largest === undefined ? stacks[0] : { ...stacks[0], ...catalog.variant(sources[largest]) };
}

/** A goroutine of the standard library has no caller, but the heap that it holds may have one. */
function ownCallerOf(site: StackSite, members: Evidence[]): Frame | undefined {
  if (site.origin === 'own') return undefined;
  const others = members.flatMap(({ stacks }) => stacks[0]?.frames ?? []);
  return site.ownCaller ?? others.find((frame) => originOf(frame).origin === 'own');
}

/** The mean over instances, of each one's newest growing run. */
function ratePerHour({ affected, growth, worst }: Evidence): number | null {
  if (!growth || worst.stream.undated) return null;
  const rates = new Map<string, number>();
  for (const { stream, trend } of affected) {
    if (isGrowth(trend) && trend.verdict === growth.verdict)
      rates.set(stream.run.instance, trend.rate);
  }
  return HOUR * (rates.size > 0 ? mean([...rates.values()]) : growth.rate);
}

function beginningOf({
  affected,
  growth,
  worst,
  readings,
}: Evidence): Pick<Finding, 'startedAt' | 'startedBeforeWindow'> {
  if (!growth || worst.stream.undated) return { startedAt: null, startedBeforeWindow: false };
  const starts = affected.flatMap(({ trend }) => (isGrowth(trend) ? [trend.start] : []));
  const start = Math.min(growth.start, lowest(starts));
  const first = readings.reduce((a, b) => (b.stream.t[0] < a.stream.t[0] ? b : a)).stream.t;
  return {
    startedAt: isoTime(start),
    startedBeforeWindow: start <= first[Math.min(1, first.length - 1)],
  };
}

function relatedSites({ lead, related }: Cause): RelatedSite[] {
  const place = ({ key, frame }: Evidence): string => key + (frame ? frameKey(frame) : '');
  return [...groupBy(related, ({ evidence }) => place(evidence))]
    .filter(([at]) => at !== place(lead))
    .map(([, [{ evidence, relation }]]) => ({
      key: evidence.key,
      kind: evidence.kind,
      site: evidence.frame,
      unit: unitOf(evidence.kind),
      ratePerHour: ratePerHour(evidence),
      amount: evidence.amount,
      relation:
        evidence.key === lead.key && last(evidence.worst.stream.t) < lead.worst.stream.t[0]
          ? 'the same function in an earlier run'
          : relation,
    }));
}

function trendOf({ readings, worst }: Evidence): TrendPoint[] {
  const own = readings.filter(({ stream }) => stream.run.instance === worst.stream.run.instance);
  const points = own.flatMap(({ stream, series }, run) =>
    stream.digests.map(({ at }, i) => ({ at, value: series.y[i], run })),
  );
  const bins = points.length <= TREND_POINTS ? points.length : TREND_POINTS / 2 - 1;
  const kept = new Set([0, points.length - 1]);
  for (let bin = 0; bin < bins; bin++) {
    const from = Math.floor((bin * points.length) / bins);
    const values = points
      .slice(from, Math.floor(((bin + 1) * points.length) / bins))
      .map(({ value }) => value);
    kept.add(from + values.indexOf(lowest(values))).add(from + values.indexOf(highest(values)));
  }
  return [...kept]
    .sort((a, b) => a - b)
    .map((index, i, order) => {
      const { at, value, run } = points[index];
      const restart = i > 0 && points[order[i - 1]].run !== run;
      return { at: isoTime(at), value: Math.round(value), ...(restart && { restart }) };
    });
}

import type { Diagnosis } from '@/lib/advice';
import type { Finding, ProcessGrowth, RelatedSite } from '@/lib/model/report';
import { frameKey, type Frame } from '@/lib/profile/model';
import { originOf, siteOf, type StackSite } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import { HOUR } from '@/lib/util/units';
import type { Evidence } from '../evidence/evidence';
import { diagnose, waitWords } from '../explain/patterns';
import { currentRuns, isoTime, newestDump, type Run } from '../input/runs';
import type { StackGain } from '../input/stack-gains';
import { highest, indexAt, last, lowest, mean, sum } from '../trend/series';
import { isGrowth } from '../trend/trend';
import { nextStepsOf } from './captures';
import { formerKeysOf, membersOf, weightOf, type Cause } from './cause';
import { reasonsOf } from './reasons';
import { trendOf } from './trend-points';
import { summaryOf, unitOf } from './words';

/** More lines under a caller than this are not worth reading. */
const MOST_PARTS = 12;

export function toFinding(
  cause: Cause,
  stakes: Pick<Finding, 'timeToLimit' | 'consequence'>,
  accounts: ProcessGrowth[] = [],
): Finding {
  const { lead, verdict } = cause;
  const members = membersOf(cause);
  const measured = measuredOf(cause);
  const { kind, growth, worst, amount } = measured;
  const twins = members.filter(({ key }) => key === lead.key);
  const stack = leadingStack(twins);
  const site = stack && siteIn(stack, lead);
  const { digests, undated, run } = lead.worst.stream;
  const onset = lead.growth ? indexAt(lead.worst.series, lead.growth.start) : 0;
  const after = digests.find(({ id }) => id === lead.standing?.digest.id) ?? last(digests);
  const runs = twins.flatMap(({ affected }) => affected.map(({ stream }) => stream.run));
  const watched = twins.flatMap((twin) => twin.runs.map(({ stream }) => stream.run));
  const explained = accounts.find((each) => each.kind === kind)?.explained;
  const share =
    growth && measured.frame && (explained?.find(({ key }) => key === lead.key)?.share ?? null);
  const diagnosis = diagnose([measured, ...members.filter((each) => each !== measured)], run);
  const finding: Omit<Finding, 'summary'> = {
    key: lead.key,
    formerKeys: [...formerKeysOf(lead), ...(measured === lead ? [] : [measured.key])],
    verdict,
    kind,
    site: site?.frame ?? lead.frame,
    ...diagnosis,
    title: titleOf(measured, diagnosis),
    ratePerHour: ratePerHour(measured),
    unit: unitOf(kind),
    share,
    reasons: reasonsOf(cause, measured, share),
    nextSteps: nextStepsOf({ ...measured, verdict, stacks: twins.flatMap(({ stacks }) => stacks) }),
    ...beginningOf(measured),
    lastSeenAt: lastSeenAt(members),
    amount,
    instance: worst.stream.run.instance,
    instances: instancesOf(runs, watched),
    trend: trendOf(measured),
    stack: stack?.frames ?? [],
    origin: site?.origin ?? null,
    module: site?.module,
    moduleVersion: site?.version,
    ownCaller: site ? ownCallerOf(site, members) : undefined,
    state: stack?.state,
    creator: stack?.creator,
    versions: [...new Set(runs.flatMap(({ version }) => version ?? []))],
    goVersion: run.digests.findLast(({ goVersion }) => goVersion)?.goVersion,
    ...stakes,
    beforeSnapshotId:
      lead.standing?.base?.id ?? (onset < digests.indexOf(after) ? digests[onset].id : null),
    afterSnapshotId: after.id,
    related: [...partsOf(lead), ...relatedSites(cause, measured)],
  };
  if (undated && growth)
    finding.reasons.push('The snapshots have no timestamps, so the growth rate is unknown.');
  const waiting = kind === 'goroutine' && stack ? waitWords(stack) : '';
  const place =
    measured !== lead ? 'beside' : lead.parts && lead.parts[0]?.key !== lead.key ? 'under' : 'at';
  const grew = growth !== null || measured.standing?.basis === 'change';
  const { subject } = measured;
  return { ...finding, summary: summaryOf(finding, { grew, waiting, place, subject }) };
}

/** Weeks of deploys leave hundreds of dead pods. While a living one is affected, only those count. */
function instancesOf(affected: Run[], watched: Run[]): Finding['instances'] {
  const names = (runs: Run[]): string[] =>
    [...new Set(runs.map(({ instance }) => instance))].sort();
  const living = names(currentRuns(watched));
  const stillAffected = names(affected).filter((name) => living.includes(name));
  return stillAffected.length > 0
    ? { affected: stillAffected, total: living.length }
    : { affected: names(affected), total: names(watched).length };
}

/** The titles of memory speak of growth, which one snapshot does not show. */
function titleOf(
  { kind, standing, subject }: Evidence,
  { title, knownStack }: Diagnosis,
): string | undefined {
  if (subject) return `${subject} keeps growing`;
  const isSizeAlone = kind !== 'goroutine' && standing?.basis === 'state';
  return isSizeAlone && !knownStack ? 'One function allocated a large share of the memory' : title;
}

/** A Go object that owns C memory gives the site, and the C memory the size, where it is larger. */
function measuredOf(cause: Cause): Evidence {
  const { lead } = cause;
  const members = membersOf(cause);
  const native = members.find(({ kind }) => kind === 'native');
  const heap = sum(members.filter((each) => each.kind === 'heap' && each.frame).map(weightOf));
  return lead.kind === 'heap' && lead.frame && native && weightOf(native) > heap ? native : lead;
}

/** For a caller, the stack is read from that frame up. */
function siteIn(
  { frames, creator }: StackGain,
  { kind, frame, parts }: Evidence,
): StackSite | null {
  if (!parts) return siteOf(frames, kind, creator);
  const index = frames.findIndex((each) => each.function === frame!.function);
  return siteOf([frame!, ...frames.slice(index + 1)], kind);
}

function partsOf(lead: Evidence): RelatedSite[] {
  const { parts = [], amount, kind } = lead;
  const total = sum(parts.map(({ gain }) => gain));
  const rate = ratePerHour(lead);
  const isOnlyPart = parts.length === 1 && parts[0].key === lead.key;
  return parts.slice(0, isOnlyPart ? 0 : MOST_PARTS).map(({ key, frame, gain }) => ({
    key,
    kind,
    site: frame,
    unit: unitOf(kind),
    ratePerHour: rate && (rate * gain) / total,
    amount: (amount * gain) / total,
    relation: 'part of this growth',
  }));
}

/** The stack that grew most. A dump of the same goroutines adds their state and creator. */
function leadingStack(twins: Evidence[]): StackGain | undefined {
  const [{ stacks, kind, worst, frame }] = twins;
  if (kind !== 'goroutine' || !frame || !stacks[0] || stacks[0].state) return stacks[0];
  const dump = newestDump(worst.stream.run);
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

/** A series that grows as its files arrive is being captured now, though no file says so. */
function lastSeenAt(members: Evidence[]): string | null {
  const times = members.flatMap(({ affected, growth }) =>
    affected.flatMap(({ stream: { digests, undated } }) => {
      const { at, isTimeGuessed } = last(digests);
      return (undated && digests.length > 1) || (isTimeGuessed && !growth) ? [] : at;
    }),
  );
  return times.length > 0 ? isoTime(highest(times)) : null;
}

function beginningOf({
  affected,
  growth,
  worst,
  runs,
}: Evidence): Pick<Finding, 'startedAt' | 'startedBeforeWindow'> {
  if (!growth || worst.stream.undated) return { startedAt: null, startedBeforeWindow: false };
  const starts = affected.flatMap(({ trend }) => (isGrowth(trend) ? [trend.start] : []));
  const start = Math.min(growth.start, lowest(starts));
  const first = runs.reduce((a, b) => (b.stream.t[0] < a.stream.t[0] ? b : a)).stream.t;
  return {
    startedAt: isoTime(start),
    startedBeforeWindow: start <= first[Math.min(1, first.length - 1)],
  };
}

function relatedSites({ lead, related }: Cause, measured: Evidence): RelatedSite[] {
  const place = ({ key, frame }: Evidence): string => key + (frame ? frameKey(frame) : '');
  const own = {
    evidence: lead,
    relation: 'Go objects that grow along with the native memory, and may own it',
  };
  return [...groupBy([own, ...related], ({ evidence }) => place(evidence))]
    .filter(([at]) => at !== place(measured))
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

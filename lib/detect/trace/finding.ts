import type { Diagnosis } from '@/lib/advice';
import type { Finding, RelatedSite } from '@/lib/model/report';
import { originOf, siteOf, type StackSite } from '@/lib/profile/origin';
import type { TraceSummary } from '@/lib/trace/schema';
import { framesOf } from '@/lib/trace/summary';
import { sumOf } from '@/lib/util/collections';
import { formatCount, plural } from '@/lib/util/display';
import { HOUR } from '@/lib/util/units';
import type { GrowingSite } from '../explain/growing-site';
import { diagnose, waitWords } from '../explain/patterns';
import { siteWords } from '../findings/words';
import type { Digest } from '../input/digest';
import { isoTime } from '../input/runs';
import type { StackGain } from '../input/stack-gains';
import { causesOf, keyOf } from './causes';
import type { LeakingPile, JudgedPile } from './judge';
import type { Pile } from './piles';
import { groundsOf, RECORD_TRACE, tallyWords } from './words';

export type Traced = Digest & { trace: TraceSummary };

const MOST_TREND_POINTS = 120;

const siteIn = ({ frames, creator }: Pile): StackSite => siteOf(frames, 'goroutine', creator)!;

function stackOf({ frames, state, creator, count }: Pile): StackGain {
  return { kind: 'goroutine', frames, state, creator, gain: count, objectBytes: 0, source: 0 };
}

/** A few seconds give a rate to two digits at best. */
const roughly = (rate: number): number => Number(rate.toPrecision(2));

function rateOf({ births }: JudgedPile): number | null {
  return births.isSteady ? roughly(births.perMs * HOUR) : null;
}

/** `judged` is worst first, and so are the findings. */
export function findingsOf(traced: Traced, judged: JudgedPile[]): Finding[] {
  return causesOf(traced.trace, judged).map((cause) => toFinding(cause, traced));
}

/** A stack cannot tell a ticker's channel from one that nobody sends on, but a trace can. */
function withWakes(diagnosis: Diagnosis, { sites }: Pile): Diagnosis {
  const wakes = sumOf(sites, (site) => site.wakes);
  const isLoop = sites[0].lastWake?.by === 'timer' && wakes > 2 * sumOf(sites, (s) => s.started);
  const causes = [diagnosis.pattern, ...diagnosis.candidates];
  if (!isLoop || diagnosis.knownStack || !causes.includes('endless-loop')) return diagnosis;
  return {
    ...diagnosis,
    pattern: 'endless-loop',
    candidates: ['endless-loop', 'not-stopped'],
    seen: ['The trace shows a timer waking these goroutines repeatedly, so they run in a loop.'],
  };
}

function toFinding([lead, ...others]: LeakingPile[], traced: Traced): Finding {
  const { pile, births, outcome: verdict } = lead;
  const { trace, instance, version, goVersion } = traced;
  const site = siteIn(pile);
  const growing = ({ pile: each }: JudgedPile): GrowingSite => ({
    kind: 'goroutine',
    stacks: [stackOf(each)],
  });
  const diagnosis = withWakes(diagnose([lead, ...others].map(growing)), pile);
  const ownCaller =
    site.origin === 'own'
      ? undefined
      : (site.ownCaller ??
        framesOf(trace, pile.sites[0].stack).find((frame) => originOf(frame).origin === 'own'));
  if (ownCaller && !diagnosis.leads?.some(({ frame }) => frame.function === ownCaller.function)) {
    const why = 'makes the call that starts these goroutines';
    diagnosis.leads = [{ frame: ownCaller, why }, ...(diagnosis.leads ?? [])];
  }
  const startedAt = traced.at - trace.durationMs;
  const tally = tallyWords(pile, trace);
  const pace = births.isSteady
    ? `, about ${formatCount(roughly(births.perMs * 1000))} more a second`
    : '';
  return {
    key: keyOf(lead),
    verdict,
    kind: 'goroutine',
    site: site.frame,
    ...diagnosis,
    summary: `${plural(pile.count, 'goroutine')} are left ${waitWords(stackOf(pile))} at ${siteWords(site.frame)}${pace}.`,
    ratePerHour: rateOf(lead),
    unit: 'goroutines',
    reasons: [`In an execution trace, ${tally}.`, ...groundsOf(lead, trace)],
    nextSteps:
      verdict === 'leak'
        ? []
        : [
            `To see whether these goroutines end, record a longer trace in a few minutes: ${RECORD_TRACE}`,
          ],
    startedAt: births.isSteady ? isoTime(startedAt + births.fromMs) : null,
    startedBeforeWindow: births.isSteady && births.fromMs < trace.oldMs,
    lastSeenAt: traced.isTimeGuessed || traced.undated ? null : isoTime(traced.at),
    amount: pile.count,
    instance,
    instances: { affected: [instance], total: 1 },
    trend: trendOf(pile, trace, startedAt),
    stack: pile.frames,
    origin: site.origin,
    module: site.module,
    moduleVersion: site.version,
    ownCaller,
    state: pile.state,
    creator: pile.creator,
    versions: version ? [version] : [],
    goVersion,
    timeToLimit: null,
    beforeSnapshotId: null,
    afterSnapshotId: null,
    trace: { snapshotId: traced.id, site: trace.sites.indexOf(pile.sites[0]) },
    related: others.map((other) => relatedOf(other, lead)),
  };
}

function trendOf({ sites }: Pile, { timesMs }: TraceSummary, startedAt: number): Finding['trend'] {
  const stride = Math.ceil(timesMs.length / MOST_TREND_POINTS);
  return timesMs
    .map((ms, i) => ({ at: isoTime(startedAt + ms), value: sumOf(sites, ({ live }) => live[i]) }))
    .filter((_, i) => (timesMs.length - 1 - i) % stride === 0);
}

function relatedOf(judged: JudgedPile, lead: JudgedPile): RelatedSite {
  const key = keyOf(judged);
  return {
    key,
    kind: 'goroutine',
    site: siteIn(judged.pile).frame,
    unit: 'goroutines',
    ratePerHour: rateOf(judged),
    amount: judged.pile.count,
    relation:
      key === keyOf(lead)
        ? 'more goroutines in the same function'
        : 'goroutines that the standard library runs along with these',
  };
}

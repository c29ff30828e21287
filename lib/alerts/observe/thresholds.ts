import { formatCount } from '@/lib/util/display';
import type { Timeline } from '@/lib/profile/series/timeline';
import { MOST_INSTANCES, NO_FINDING, type RuleObservation, type Signal } from '@/lib/model/alert';
import { MINUTE } from '@/lib/util/units';
import { hasWindow, type Rule } from '@/lib/model/rule';
import { ruleWords, valueWords } from '../rule-words';
import { intervalOf, longestStep, type ArrivalPace } from './pace';
import { readingsOf, type RuleReading } from './readings';

/** A firing alert holds until the figure is below this share of the threshold. */
const CLEAR_SHARE = 0.9;
const QUIET_INTERVALS = 5;

interface Instance extends RuleReading {
  name: string;
  /** How long its figure has been over the threshold without a break. */
  heldMs: number;
}

/** How much of a service's newest data the rule needs. */
export function lookBackMs(rule: Rule, pace: ArrivalPace): number {
  const neededMs = 1000 * (rule.holdSeconds + (hasWindow(rule.type) ? rule.windowSeconds : 0));
  return 1.25 * neededMs + Math.max(5 * MINUTE, 3 * pace.intervalMs);
}

/** `isLeaking`: the service has a leak, so a figure that fell in a restart is going to be back. */
export function observeThreshold(
  rule: Rule,
  timeline: Timeline,
  pace: ArrivalPace,
  isLeaking: boolean,
): RuleObservation {
  const instances = currentInstances(rule, timeline).sort((a, b) => b.value - a.value);
  const key = `rule-${rule.id}-${rule.type}-${rule.threshold}`;
  const lingers = isLeaking && rule.type !== 'gc_pause_seconds';
  const shows = instances.length > 0 && instances[0].value > CLEAR_SHARE * rule.threshold;
  return {
    ruleId: rule.id,
    ruleType: rule.type,
    onlyKey: key,
    signals: shows ? [signalOf(key, rule, instances)] : [],
    dataAt: instances.length > 0 ? Math.max(...instances.map(({ at }) => at)) : null,
    isConclusive: instances.length > 0 && !lingers,
    settleMs: 0,
    quietMs: Math.max(rule.holdSeconds * 1000, QUIET_INTERVALS * pace.intervalMs),
    longestStepMs: longestStep(pace),
  };
}

/** An instance that has stopped reporting while others go on is left out. */
function currentInstances(rule: Rule, { instances, restarts }: Timeline): Instance[] {
  const all = instances.flatMap(({ instance: name, points }) => {
    const starts = restarts.filter(({ instance }) => instance === name).map(({ at }) => at);
    const readings = readingsOf(rule, points, Math.max(0, ...starts));
    const newest = readings.at(-1);
    if (!newest) return [];
    const since = readings[readings.findLastIndex(({ value }) => value <= rule.threshold) + 1];
    const heldMs = since ? newest.at - since.at : 0;
    const dueAt = newest.at + 3 * intervalOf(readings.map(({ at }) => at));
    return { name, ...newest, heldMs, dueAt };
  });
  const newestAt = Math.max(...all.map(({ at }) => at));
  return all.filter(({ dueAt }) => dueAt >= newestAt);
}

function signalOf(key: string, rule: Rule, instances: Instance[]): Signal {
  const [worst] = instances;
  const over = instances.filter(({ value }) => value > rule.threshold);
  const isHeld = over.some(({ heldMs }) => heldMs >= rule.holdSeconds * 1000);
  const where = worst.name && ` on ${worst.name}`;
  const fleet =
    instances.length > 1
      ? ` Instances over the threshold: ${formatCount(over.length)} of ${formatCount(instances.length)}.`
      : '';
  return {
    key,
    related: [],
    level: over.length > 0 ? 'breach' : 'near',
    severity: rule.severity,
    details: {
      ...NO_FINDING,
      title: ruleWords(rule),
      summary: `The current value is ${valueWords(rule.type, worst.value)}${where}.${fleet}`,
      instances: over.flatMap(({ name }) => name || []).slice(0, MOST_INSTANCES),
    },
    // The hold is measured in the data, for each instance, and not on the clock.
    holdMs: isHeld ? 0 : Infinity,
    evidenceAt: Infinity,
  };
}

import { formatCount } from '@/lib/util/display';
import type { TargetHealth } from '@/lib/store/polling/targets';
import { MOST_INSTANCES, NO_FINDING, type RuleObservation, type Signal } from '@/lib/model/alert';
import type { Rule } from '@/lib/model/rule';
import { ruleWords } from '../rule-words';
import { longestStep } from './pace';

const QUIET_INTERVALS = 3;

type Health = Pick<
  TargetHealth,
  'instance' | 'state' | 'failingSince' | 'lastError' | 'intervalSeconds'
>;

/** One alert for all of a service's targets, which lasts until none has been down for a while. */
export function observeTargets(rule: Rule, targets: Health[], now: number): RuleObservation {
  const key = `rule-${rule.id}-${rule.type}`;
  const watched = targets.filter(({ state }) => state !== 'paused');
  const intervalMs = 1000 * Math.max(1, ...watched.map(({ intervalSeconds }) => intervalSeconds));
  const down = watched
    .filter(({ state }) => state === 'down')
    .sort((a, b) => (a.failingSince ?? now) - (b.failingSince ?? now));
  return {
    ruleId: rule.id,
    ruleType: rule.type,
    onlyKey: key,
    signals: down.length > 0 ? [signalOf(key, rule, down, watched.length, now)] : [],
    // Health is news once an interval. Between polls it stands still, and nothing is written.
    dataAt: now - (now % Math.min(intervalMs, 60_000)),
    isConclusive: true,
    settleMs: 0,
    quietMs: Math.max(rule.holdSeconds * 1000, QUIET_INTERVALS * intervalMs),
    longestStepMs: longestStep({ intervalMs, isLive: true }),
  };
}

function signalOf(key: string, rule: Rule, down: Health[], total: number, now: number): Signal {
  const [{ instance, failingSince, lastError }] = down;
  const count = total > 1 ? `${formatCount(down.length)} of ${formatCount(total)} are down. ` : '';
  return {
    key,
    related: [],
    level: 'breach',
    severity: rule.severity,
    details: {
      ...NO_FINDING,
      title: ruleWords(rule),
      summary: `${count}Polling ${instance} fails. ${lastError ?? ''}`.trim(),
      instances: down.map((target) => target.instance).slice(0, MOST_INSTANCES),
    },
    holdMs: now - (failingSince ?? now) >= rule.holdSeconds * 1000 ? 0 : Infinity,
    evidenceAt: Infinity,
  };
}

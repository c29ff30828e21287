import { expect, test } from 'vitest';
import { healthAfter } from '@/lib/collect/polling/outcome';
import { chooseDue, nextPollTime, type PollPace } from '@/lib/collect/polling/schedule';
import { UserError } from '@/lib/util/errors';
import type { Target } from '@/lib/store/polling/targets';

const START = Date.UTC(2026, 2, 2);
const pace = { id: 'a', intervalSeconds: 60, diagnosticEndsAt: 0, diagnosticSeconds: 0 };

function afterQuickPoll(of: PollPace, at: number) {
  return nextPollTime(of, { startedAt: at, endedAt: at, failures: 0 });
}

/** The seconds between polls that each start 300 ms late and end as `poll` says. */
function gaps(of: PollPace, polls: { takesMs?: number; failures?: number }[]) {
  let due = afterQuickPoll(of, afterQuickPoll(of, START));
  return polls.map(({ takesMs = 50, failures = 0 }) => {
    const [earlier, startedAt] = [due, due + 300];
    due = nextPollTime(of, { startedAt, endedAt: startedAt + takesMs, failures });
    return (due - earlier) / 1000;
  });
}

test('late and slow polls do not make the schedule drift', () => {
  expect(gaps(pace, [{}, { takesMs: 40_000 }, {}])).toEqual([60, 60, 60]);
  expect(gaps({ ...pace, intervalSeconds: 1 }, [{}, {}])).toEqual([1, 1]);
});

test('a poll that outlasts its interval skips a turn', () => {
  expect(gaps(pace, [{ takesMs: 70_000 }, {}])).toEqual([120, 60]);
});

test('failures back off, to four intervals or five minutes at most', () => {
  const polls = [1, 2, 3, 4, 500, 0].map((failures) => ({ failures }));
  expect(gaps(pace, polls)).toEqual([60, 60, 120, 240, 240, 60]);
  expect(gaps({ ...pace, intervalSeconds: 600 }, [{ failures: 9 }])).toEqual([600]);
});

test('targets that are added together are spread over the interval, with no long gap', () => {
  const tenths = new Array(10).fill(0);
  for (let i = 0; i < 500; i++) {
    const own = { ...pace, id: `t${i}` };
    const second = afterQuickPoll(own, START);
    const at = afterQuickPoll(own, second);
    for (const gap of [second - START, at - second]) {
      expect(gap).toBeGreaterThanOrEqual(30_000);
      expect(gap).toBeLessThanOrEqual(75_000);
    }
    tenths[Math.floor((at % 60_000) / 6000)]++;
  }
  expect(Math.min(...tenths)).toBeGreaterThan(25);
});

test('diagnostic mode ends by itself', () => {
  const fast = { ...pace, diagnosticSeconds: 5, diagnosticEndsAt: START + 25_000 };
  const all = gaps(fast, new Array(8).fill({}));
  expect([all[0], all[1], all[7]]).toEqual([5, 5, 60]);
});

test("downtime dates from the first failure, and Leakscope's own trouble is none", () => {
  const target = { ...pace, failures: 2, firstFailureAt: 1, learned: '{}' } as Target;
  const after = (code: 'target_failed' | 'disk_full') =>
    healthAfter(target, { error: new UserError(code, 'Why.') }, START, START);
  expect(after('target_failed')).toMatchObject({
    failures: 3,
    firstFailureAt: 1,
    lastError: 'Why.',
  });
  expect(after('disk_full')).not.toHaveProperty('failures');
});

test('in a backlog, neither new targets nor those that answer are starved', () => {
  const fresh = new Array(100).fill({ failures: 0, lastSuccessAt: null });
  const answering = new Array(100).fill({ failures: 0, lastSuccessAt: START });
  const freshAmong = (open: typeof fresh) =>
    chooseDue([...answering, ...fresh], open, 200, 32).filter((one) => one === fresh[0]).length;
  expect([freshAmong([]), freshAmong(fresh.slice(3)), freshAmong(fresh)]).toEqual([16, 3, 0]);
  expect(chooseDue([...fresh, ...answering], fresh, 200, 32)).toHaveLength(32);
});

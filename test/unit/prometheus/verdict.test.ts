import { expect, test } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { digest } from '@/lib/detect/input/digest';
import { metricsSnapshot } from '@/lib/formats/runtime/figures';
import { figuresOf } from '@/lib/formats/runtime/series-names';
import { HISTORY_FORMAT } from '@/lib/profile/metrics';
import { groupBy } from '@/lib/util/collections';
import { DAY, HOUR, MIB, simulate, type Fleet, type Shape } from '../../support/fleet';

const end = Date.UTC(2026, 2, 20, 15);
const busy: Shape = ({ at }) => 100 * MIB * (1 + Math.sin((Math.PI * at) / DAY) ** 2);

function judged(more: Partial<Fleet> & Pick<Fleet, 'liveBytes'>) {
  const { histories } = simulate({ name: 'api', end, days: 14, pods: 1, ...more });
  const digests = [...groupBy(histories, ({ labels }) => labels.pod)].flatMap(([instance, own]) =>
    own[0].samples.map(([at], i) => {
      const metrics = figuresOf(new Map(own.map(({ name, samples }) => [name, samples[i][1]])));
      const meta = { id: `${instance} ${at}`, instance, at };
      return digest(metricsSnapshot({ format: HISTORY_FORMAT, metrics }), meta);
    }),
  );
  return analyze(digests, { memoryLimitBytes: 2048 * MIB });
}

test.each([5, 7, 11, 17, 24, 31])(
  "a day's traffic is no leak with a deploy every %i h",
  (hours) => {
    const report = judged({ liveBytes: busy, deployEveryMs: hours * HOUR });
    expect(report).toMatchObject({ verdict: 'healthy', resolved: [] });
    expect(report.reasons.join(' ')).toMatch(
      /A steady leak faster than about .* would have been detected/,
    );
  },
);

test.each([11, 17, 24, 31])('a leak under it is found with a deploy every %i h', (hours) => {
  const liveBytes: Shape = (now) => busy(now) + (6 * MIB * now.age) / HOUR;
  const { verdict, findings, timeToLimit, runs } = judged({
    liveBytes,
    deployEveryMs: hours * HOUR,
  });
  expect(verdict).toBe('leak');
  expect(findings[0].ratePerHour! / MIB).toBeCloseTo(6, 0);
  // Only the pod that still runs has time left. Its RSS gains twice what its heap does.
  const newest = runs.reduce((a, b) => (a.to > b.to ? a : b));
  expect(timeToLimit!.instance).toBe(newest.instance);
  expect(findings[0].instances).toEqual({ affected: [newest.instance], total: 1 });
  const truth = (2048 * MIB - timeToLimit!.usedBytes) / (12 * MIB);
  expect(timeToLimit!.hours / truth).toBeCloseTo(1, 0.5);
});

test("with nightly restarts, growth that is smaller than the day's swing is only a suspect", () => {
  const liveBytes: Shape = (now) => busy(now) + (2 * MIB * now.age) / HOUR;
  const { verdict, findings } = judged({ liveBytes, deployEveryMs: DAY });
  expect(verdict).toBe('suspect');
  expect(findings[0].reasons.at(-1)).toMatch(/same hour each day/);
});

test('a fast new leak is not excused by the rhythm of earlier days', () => {
  const liveBytes: Shape = (now) => busy(now) + 100 * MIB * Math.max(0, 4 - now.left / HOUR);
  expect(judged({ liveBytes }).verdict).toBe('leak');
});

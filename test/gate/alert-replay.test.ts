import { describe, expect, it } from 'vitest';
import { replay } from '@/lib/alerts/replay';
import { analyze } from '@/lib/detect/analyze';
import { DEFAULT_LEAK_RULE, ruleFields } from '@/lib/model/rule';
import { finding, Watch } from '../support/alerts';
import {
  figures,
  heapLeak,
  MIB,
  MINUTE,
  profiles,
  quietHeap,
  START,
  type Options,
} from '../unit/detect/build';

const GIB = 1024 * MIB;
const minutes = (time: string | null) => time && (Date.parse(time) - START) / MINUTE;

/** A heap that follows `level`, in MiB, with the RSS of the default GOGC. */
const service = (level: (i: number) => number, options: Options = {}) => [
  ...profiles('heap', (i) => [[['main.keep'], level(i) * MIB]], options),
  ...figures(
    (i) => ({ heap_live_bytes: level(i) * MIB, rss_bytes: (20 + 2 * level(i)) * MIB }),
    options,
  ),
];

describe('the default rule', () => {
  it('is quiet about a small leak that is far from its limit', () => {
    const digests = service((i) => 2 * i);
    expect(analyze(digests, { memoryLimitBytes: GIB }).findings).toMatchObject([
      { verdict: 'leak', consequence: null },
    ]);
    expect(replay(digests, { memoryLimitBytes: GIB }).alerts).toEqual([]);
  });

  it('fires once the limit is under three times as far as the growth has been seen', () => {
    // RSS reaches 420 MiB after 100 minutes, so 25 minutes in there are 75 left.
    const { alerts } = replay(
      service((i) => 2 * i, { length: 40 }),
      { memoryLimitBytes: 420 * MIB },
    );
    expect(alerts).toMatchObject([{ site: { function: 'main.keep' }, resolvedAt: null }]);
    expect(minutes(alerts[0].firedAt)).toBeGreaterThanOrEqual(25);
    expect(minutes(alerts[0].firedAt)).toBeLessThanOrEqual(30);
  });

  it('fires with no limit once a leak has lasted for hours and is large for its process', () => {
    const options = { length: 40, intervalMs: 5 * MINUTE };
    const { alerts } = replay(service((i) => 50 + 10 * i, options));
    expect(alerts.map(({ firedAt }) => minutes(firedAt))).toEqual([130]);
    expect(replay(service((i) => 5000 + 10 * i, options)).alerts).toEqual([]);
  });

  it('fires on a leak that takes days', () => {
    const digests = service((i) => 30 + i, { length: 80, intervalMs: 120 * MINUTE });
    expect(replay(digests).alerts).toHaveLength(1);
  });

  it('fires early in a run whose forerunner died of the same leak', () => {
    const digests = [...service((i) => 30 * i), ...service((i) => i, { from: 30, length: 3 })];
    const reason = (limit: number) =>
      analyze(
        digests.map((each) => ({ ...each, run: String(each.at >= START + 30 * MINUTE) })),
        { memoryLimitBytes: limit },
      ).findings[0].consequence?.reason;
    expect([reason(1800 * MIB), reason(64 * GIB)]).toEqual(['earlier-runs', undefined]);
  });

  it('does not resolve in the pauses of a map that doubles, and does when a fix holds', () => {
    const doubling = service((i) => 8 * 2 ** Math.floor(Math.log2(i + 1)), { length: 127 });
    const fixed = service(() => 8, { from: 127, length: 200, version: '2' });
    const run = doubling.map((each) => ({ ...each, version: '1' }));
    const { alerts } = replay([...run, ...fixed], { memoryLimitBytes: 1100 * MIB });
    expect(alerts).toHaveLength(1);
    expect(minutes(alerts[0].resolvedAt)).toBeGreaterThan(127);
  });

  it('has nothing to replay without times, or without growth', () => {
    expect(replay(heapLeak({ undated: true }))).toEqual({ verdicts: 0, alerts: [] });
    expect(replay(quietHeap())).toEqual({ verdicts: 30, alerts: [] });
  });
});

describe('goroutines that the runtime has marked', () => {
  const heard = (options: Options) => {
    const digests = profiles('goroutineleak', () => [[['runtime.chansend', 'main.f'], 2]], options);
    const watch = new Watch({ intervalMs: MINUTE, isLive: false });
    watch.now = watch.dataAt = START;
    return watch.judge(analyze(digests)).wait(MINUTE).heard;
  };

  it('alert at once', () => expect(heard({ length: 1 })).toHaveLength(1));
  it('do not from a file with no date', () => {
    expect(heard({ length: 1, isTimeGuessed: true })).toEqual([]);
  });
});

describe('a leak that needs no action', () => {
  const small = { findings: [finding('a', { consequence: null })] };

  it('alerts under a rule for any leak, which is what a request without the field means', () => {
    const watch = new Watch();
    expect(watch.polls(30, small).heard).toEqual([]);
    watch.rule = { ...DEFAULT_LEAK_RULE, ...ruleFields.parse({ type: 'leak', threshold: 2 }) };
    expect(watch.polls(30, small).heard).toEqual(['firing a']);
  });

  it('keeps an alert firing for as long as it grows', () => {
    const watch = new Watch().polls(30, { findings: [finding('a')] });
    expect(watch.polls(3000, small).heard).toEqual(['firing a']);
  });
});

it('an alert follows its cause from a line to a caller, and to another, and keeps its site', () => {
  const watch = new Watch().polls(30, { findings: [finding('line')] });
  watch.polls(60, { findings: [finding('caller', { related: ['line', 'part'] })] });
  watch.polls(60, { findings: [finding('outer', { related: ['part'] })] });
  expect(watch.heard).toEqual(['firing line']);
  expect(watch.alerts).toMatchObject([
    { key: 'line', details: { site: { function: 'main.line' } } },
  ]);
});

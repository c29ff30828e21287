import { spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, it } from 'vitest';
import { caseOf } from '@/test/bench/time-left/cases';
import { buildLeaker, record, type Recording } from '@/test/bench/time-left/record';
import { judge, score, VIEWS } from '@/test/bench/time-left/score';
import { needs, needsCommand } from '@/test/support/needs';

const SETTINGS = [
  { leak: 'heap', gogc: 50, hasSoftLimit: false },
  { leak: 'heap', gogc: 100, hasSoftLimit: true },
  { leak: 'goroutine', gogc: 100, hasSoftLimit: false },
  { leak: 'stack', gogc: 400, hasSoftLimit: false },
  { leak: 'native', gogc: 100, hasSoftLimit: true },
] as const;

const libraries = spawnSync('/sbin/ldconfig', ['-p'], { encoding: 'utf8' }).stdout ?? '';
const canRun =
  needsCommand('go') &&
  needsCommand('gcc') &&
  needs('jemalloc', libraries.includes('libjemalloc.so.2'));

describe.runIf(canRun)('real processes that run to a limit', () => {
  const recordings: Recording[] = [];

  beforeAll(async () => {
    const binary = await buildLeaker();
    for (const [seed, setting] of SETTINGS.entries())
      recordings.push(await record(binary, caseOf(seed, setting, [160, 200])));
  });

  // The bars leave room for the runtime's own chance. The benchmark has the real figures.
  it.each(['agent and all runtime figures', 'page alone'] as const)(
    'are forecast from %s',
    (view) => {
      const result = score(recordings.flatMap((recording) => judge(recording, VIEWS[view])));
      expect(result.withinQuarter).toBeGreaterThan(0.7);
      expect(result.inRange).toBeGreaterThan(0.75);
      expect(Math.abs(result.medianRatio - 1)).toBeLessThan(0.15);
    },
  );

  it('are within the range that profiles alone give', () => {
    const result = score(recordings.flatMap((each) => judge(each, VIEWS['profiles alone'])));
    expect(result.inRange).toBeGreaterThan(0.6);
  });
});

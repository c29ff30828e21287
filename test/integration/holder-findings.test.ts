import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { readSeries } from '@/lib/cli/files/read-series';
import { analyze } from '@/lib/detect/analyze';
import type { Finding } from '@/lib/model/report';
import { recordRun } from '../leaklab/record/capture';
import { listScenarios } from '../support/leaklab';
import { needs, needsCommand } from '../support/needs';
import { scratchDir } from '../support/server';

/** The variable that each scenario's source keeps its leak in, and what kind of container it is. */
const HOLDERS: Record<string, [variable: RegExp, kind: string | undefined]> = {
  bursty: [/\.failed\.entries\[\]$/, 'slice'],
  'context-not-cancelled': [/^patterns\.serverContext\b.*\.children/, 'context children'],
  'daily-wave': [/\.carts\.rows\[\]$/, 'map'],
  'defer-in-loop': [/^goroutine patterns\.consume: defers/, 'defers'],
  'finalizer-blocked': [/^finalizers.*spool/, 'finalizers'],
  'finalizer-cycle': [/^finalizers.*segment/, 'finalizers'],
  'growing-slice': [/\.points$/, 'slice'],
  'label-cardinality': [/\.latency(\[\]|$)/, 'map'],
  late: [/\.previews\.rows\[\]$/, 'map'],
  listeners: [/\.events\.listeners\[key\]$/, 'map'],
  restarts: [/\.trail\.entries\[\]$/, 'slice'],
  sawtooth: [/\.retries\.entries\[\]$/, 'slice'],
  'shared-site': [/\.streams\.rows\[\]$/, 'map'],
  'slow-beside-large': [/\.receipts\.rows\[\]$/, 'map'],
  'small-map-entries': [/\.seen$/, 'map'],
  'sql-rows-no-context': [/\.db\.dep\[/, 'map'],
  stepwise: [/\.rules\.entries\[\]$/, 'slice'],
  // An array of fixed size, whose slots are filled one by one.
  subslice: [/\.headers\[\]$/, undefined],
  timers: [/^timers/, 'timers'],
  traffic: [/\.traces\.entries\[\]$/, 'slice'],
  'unbounded-map': [/responseCache.*\.entries\[\]$/, 'map'],
};

/** Sampling and traffic can hide a faint leak for an hour. How soon it shows is measured elsewhere. */
const MINUTES_TRIED = [60, 120, 240];

async function findingOf(scenario: string): Promise<Finding> {
  for (const snapshots of MINUTES_TRIED) {
    const plan = { feeds: ['heap'] as const, snapshots, from: Date.UTC(2026, 2, 2) };
    const holdersAfter = [0.75 * snapshots - 1, snapshots - 1];
    const folder = scratchDir();
    for (const { name, bytes } of await recordRun({
      ...plan,
      holdersAfter,
      options: { scenario },
    })) {
      writeFileSync(join(folder, name), bytes);
    }
    const [finding] = analyze((await readSeries([folder], {})).digests).findings;
    if (finding?.site) return finding;
  }
  throw new Error(`No recording of ${scenario} had a finding`);
}

const canCapture = needs('Linux on amd64', process.platform === 'linux' && process.arch === 'x64');
const leaks = canCapture && needsCommand('go') ? await listScenarios() : [];

describe.runIf(leaks.length > 0)("every one of leaklab's heap leaks", () => {
  test.for(leaks.filter(({ leak }) => leak?.kind === 'heap'))(
    '$name gets its holder and its pattern',
    async ({ name, leak }, { expect }) => {
      expect(HOLDERS, 'Say what holds this scenario').toHaveProperty([name]);
      const [variable, kind] = HOLDERS[name];
      const { holder, pattern, candidates } = await findingOf(name);
      expect(holder?.path).toMatch(variable);
      expect([holder!.container?.kind, pattern]).toEqual([kind, leak!.pattern]);
      expect(candidates.length).toBeLessThanOrEqual(1);
      expect(holder!.bytes).toBeGreaterThanOrEqual(holder!.baseBytes!);
    },
  );
});

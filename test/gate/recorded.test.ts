import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { needsCommand, needsShared, projectRoot, sharedDir } from '../support/needs';
import { alertFault, verdictFault } from './faults';
import knownFaults from './known-faults.json';
import { listRuns, readRun, unpack } from './runs';

/** Every fault must be a known one, and a known one that is mended must come off the list. */
async function score(name: string, archive: string, runs: number, withAlerts: boolean) {
  const folder = mkdtempSync(join(tmpdir(), 'leakscope-gate-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  unpack(archive, folder);
  expect(listRuns(folder)).toHaveLength(runs);
  const faults: Record<string, string> = {};
  for (const run of listRuns(folder)) {
    const { truth, digests } = await readRun(join(folder, run));
    const own = [verdictFault(truth, digests), withAlerts && alertFault(truth, digests)];
    if (own.some(Boolean)) faults[run] = own.filter(Boolean).join('; ');
  }
  expect(faults).toEqual((knownFaults as Record<string, object>)[name] ?? {});
}

describe.runIf(needsCommand('xz'))('recorded runs', { timeout: 600_000 }, () => {
  it.each([
    ['leaklab', 107, false],
    ['servers', 13, false],
  ])('meet their truth: %s', (name, runs, withAlerts) =>
    score(name, join(projectRoot, `test/fixtures/recorded/${name}.tar.xz`), runs, withAlerts),
  );

  it.runIf(needsShared()).each([
    ['series', 42, false],
    ['libraries', 12, false],
    ['servers', 5, true],
  ])('from outside meet their truth: %s', (name, runs, withAlerts) =>
    score(`outside ${name}`, join(sharedDir, `${name}.tar.xz`), runs, withAlerts),
  );
});

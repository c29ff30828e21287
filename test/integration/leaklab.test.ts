import { execFileSync, spawnSync } from 'node:child_process';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { CAUSES } from '@/lib/advice';
import { verifyScenario } from '@/test/leaklab/record/verify';
import {
  buildLeaklab,
  leaklabDir,
  leakMarkers,
  listScenarios,
  startLeaklab,
  type LeaklabOptions,
  type Scenario,
} from '@/test/support/leaklab';
import { needsCommand } from '@/test/support/needs';

async function start(options: LeaklabOptions) {
  const lab = await startLeaklab({ tick: '0', ...options });
  onTestFinished(lab.stop);
  return lab;
}

describe.runIf(needsCommand('go'))('leaklab', () => {
  let scenarios: Scenario[];
  beforeAll(async () => {
    scenarios = await listScenarios();
  });

  it('is formatted', () => {
    expect(execFileSync('gofmt', ['-l', leaklabDir], { encoding: 'utf8' })).toBe('');
  });

  it('marks one line for each leak, inside a function that its truth names', () => {
    const markers = leakMarkers();
    const leaky = scenarios.filter(({ leak }) => leak);
    expect(markers.map(({ scenario }) => scenario).sort()).toEqual(leaky.map(({ name }) => name));
    for (const marker of markers) {
      const { functions } = leaky.find(({ name }) => name === marker.scenario)!.leak!;
      const declarations = functions.map((name) => name.replace(/\.func\d+$/, ''));
      expect(declarations, marker.scenario).toContain(marker.function);
    }
  });

  it('gives each leak a pattern that has advice, with an example', () => {
    for (const pattern of scenarios.flatMap(({ leak }) => leak?.pattern ?? []))
      expect(CAUSES, pattern).toHaveProperty([pattern, 'right']);
  });

  it.each(['unbounded-map', 'blocked-send'])('leaks at the %s line until fixed', async (name) => {
    const result = await verifyScenario(scenarios.find((scenario) => scenario.name === name)!);
    expect(result).toMatchObject({ passed: true });
  });

  it.each([false, true])('runs every scenario at once (fixed: %s)', async (fixed) => {
    const lab = await start({ scenario: scenarios.map(({ name }) => name).join(), fixed });
    await expect(lab.step(3)).resolves.toBeUndefined();
  });

  it('reports its limit and version, and hides what is switched off', async () => {
    const lab = await start({ memoryLimit: 256, version: 'v2.3.4', expvar: false });
    const page = String(await lab.get('/metrics'));
    expect(page).toContain('go_gc_gomemlimit_bytes 2.68435456e+08\n');
    expect(page).toContain('leaklab_build_info{version="v2.3.4"} 1\n');
    await expect(lab.get('/debug/vars')).rejects.toThrow('404');
  });

  it('stops leaking at its ceiling', async () => {
    const lab = await start({ scenario: 'held-buffers', ceiling: 64 });
    await expect(lab.step(100)).rejects.toThrow('reached their ceiling');
  });

  it('refuses a scenario that it does not have', async () => {
    await expect(startLeaklab({ scenario: 'typo' })).rejects.toThrow('no scenario is named "typo"');
  });

  it('exits when its parent has gone', async () => {
    const parent = `require('node:child_process').spawn(process.argv[1]).stdout.once('data', (url) => {
      process.stdout.write(url, () => process.exit());
    })`;
    const { stdout } = spawnSync(process.execPath, ['-e', parent, await buildLeaklab()]);
    const url = String(stdout).trim();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    const isUp = () => fetch(url).then(Boolean, () => false);
    await expect.poll(isUp, { timeout: 30_000 }).toBe(false);
  });
});

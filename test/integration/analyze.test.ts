import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { parseSize } from '@/lib/cli/judge/verdict';
import { readSeries } from '@/lib/cli/files/read-series';
import { describeReport } from '@/lib/cli/text/report-text';
import { analyze } from '@/lib/detect/analyze';
import { leaklabFixtures } from '../support/leaklab';
import { projectRoot } from '../support/needs';
import { heapLeak } from '../unit/detect/build';

const scratch = mkdtempSync(join(tmpdir(), 'leakscope-analyze-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const fixture = (name: string) => join(leaklabFixtures, name);
const readJson = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const reportOf = async (...paths: string[]) => analyze((await readSeries(paths, {})).digests);

function run(...args: string[]) {
  const command = ['--import', 'tsx', 'lib/cli/main.ts', 'analyze', ...args];
  return spawnSync(process.execPath, command, { cwd: projectRoot, encoding: 'utf8' });
}

describe('leakscope analyze', () => {
  it('exits 1 with the leaking line, for an archive, and skips a stray file', () => {
    const [archive, stray] = [join(scratch, 'leak.tar.gz'), join(scratch, 'notes.md')];
    execFileSync('tar', ['-czf', archive, '-C', leaklabFixtures, 'heap-leak']);
    writeFileSync(stray, 'Paged at three.');
    const { status, stdout, stderr } = run(archive, stray, '--json', '--memory-limit', '1GiB');
    const { site } = readJson(fixture('heap-leak.json'));
    expect(status).toBe(1);
    expect(stderr).toContain('notes.md');
    expect(JSON.parse(stdout)).toMatchObject({
      verdict: 'leak',
      findings: [
        {
          kind: 'heap',
          site: { function: site.function, line: site.line },
          timeToLimit: { limitBytes: 2 ** 30 },
        },
      ],
    });
  });

  it('exits 0 and says that a fix worked', () => {
    const { status, stdout } = run(fixture('healthy'), '--before', fixture('goroutine-leak'));
    expect(status).toBe(0);
    expect(stdout).toMatch(/^The fix worked/);
  });

  it('exits 2 when a named path is missing', () => {
    const { status, stdout, stderr } = run(fixture('healthy'), join(scratch, 'absent'), '--json');
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain('no such file');
  });

  it('tells pods apart, and counts a capture that is given twice once', async () => {
    cpSync(fixture('goroutine-leak'), join(scratch, 'fleet/a'), { recursive: true });
    cpSync(fixture('healthy'), join(scratch, 'fleet/b'), { recursive: true });
    const report = await reportOf(join(scratch, 'fleet'), join(scratch, 'fleet/a'));
    expect(report.snapshots).toBe(80);
    expect(report.findings).toMatchObject([{ instances: { affected: ['a'], total: 2 } }]);
  });

  it('takes copied dumps in the order of their names, with no rate', async () => {
    const folder = join(scratch, 'dumps');
    mkdirSync(folder);
    for (let n = 12; n > 0; n--) {
      const goroutine = (_: unknown, id: number) =>
        `goroutine ${id + 1} [chan send]:\nmain.f()\n\t/a/f.go:7 +0x1d\n`;
      writeFileSync(
        join(folder, `dump-${n}.txt`),
        Array.from({ length: 9 * n }, goroutine).join('\n'),
      );
    }
    expect((await reportOf(folder)).findings).toMatchObject([
      { verdict: 'leak', ratePerHour: null },
    ]);
  });

  it('prints the line, advice and key, and no control character from a profile', () => {
    const report = analyze(heapLeak({}, 'main.evil\x1b[2J app.go:10'));
    const text = describeReport(report, { color: false, width: 80 });
    for (const part of ['app.go:10', 'Wrong', 'Right', report.findings[0].key])
      expect(text).toContain(part);
    expect(text).not.toContain('\x1b');
  });

  it('reads sizes as Kubernetes and GOMEMLIMIT write them', () => {
    expect(['512Mi', '1.5GiB', '2G', '100'].map(parseSize)).toEqual([
      2 ** 29,
      1.5 * 2 ** 30,
      2e9,
      100,
    ]);
    for (const text of ['0', '-1', 'lots', '1 parsec']) expect(() => parseSize(text)).toThrow();
  });
});

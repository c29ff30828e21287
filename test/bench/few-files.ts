/** How often one or two captures of a recorded run give the right suspect, or a false one. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { analyze } from '@/lib/detect/analyze';
import type { Digest } from '@/lib/detect/input/digest';
import { groupBy } from '@/lib/util/collections';
import { listRuns, readRun, unpack } from '../gate/runs';
import { projectRoot } from '../support/needs';

/** From a share of the way through the run, the next heap and goroutine profile. */
function captureAt(digests: Digest[], share: number): Digest[] {
  const kinds = groupBy(
    digests.filter(({ kind }) => kind !== 'metrics'),
    ({ kind }) => kind,
  );
  return [...kinds.values()].map((own) => own[Math.floor(share * (own.length - 1))]);
}

const CASES: Record<string, (digests: Digest[]) => Digest[]> = {
  'the last capture alone': (digests) => captureAt(digests, 1),
  'beside a young peer': (digests) => [
    ...captureAt(digests, 1),
    ...captureAt(digests, 0.1).map((each) => ({ ...each, instance: 'young' })),
  ],
  'the middle and the last': (digests) => [...captureAt(digests, 0.5), ...captureAt(digests, 1)],
};

const given = process.argv.slice(2);
const recorded = ['servers', 'leaklab'].map((name) =>
  join(projectRoot, `test/fixtures/recorded/${name}.tar.xz`),
);
for (const archive of given.length > 0 ? given : recorded) {
  const folder = mkdtempSync(join(tmpdir(), 'leakscope-bench-'));
  unpack(archive, folder);
  const rows = Object.fromEntries(
    Object.keys(CASES).map((name) => [
      name,
      { leaks: 0, right: 0, wrong: 0, healthy: 0, suspected: 0 },
    ]),
  );
  for (const run of listRuns(folder)) {
    const { truth, digests } = await readRun(join(folder, run));
    for (const [name, pick] of Object.entries(CASES)) {
      const [first] = analyze(pick(digests)).findings;
      const sites = [first, ...(first?.related ?? [])].map((each) => each?.site?.function);
      const isRight = truth.functions.some((prefix) =>
        sites.some((site) => site?.startsWith(prefix)),
      );
      const row = rows[name];
      row[truth.leak ? 'leaks' : 'healthy']++;
      if (first) row[!truth.leak ? 'suspected' : isRight ? 'right' : 'wrong']++;
      if (first && !isRight) console.log(`${run}, ${name}: ${first.summary}`);
    }
  }
  rmSync(folder, { recursive: true });
  console.log(archive.split('/').at(-1));
  console.table(rows);
}

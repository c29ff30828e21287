import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { adviceOf } from '@/lib/advice';
import { analyze } from '@/lib/detect/analyze';
import { sourceAdder } from '@/lib/source/findings';
import { listRuns, readRun } from './runs';
import { needsCommand, projectRoot } from '../support/needs';

const ARCHIVE = join(projectRoot, 'test/fixtures/recorded/leaklab.tar.xz');

it.runIf(needsCommand('xz'))(
  "names the exact pattern of leaklab's recorded leaks from their source",
  async () => {
    const folder = mkdtempSync(join(tmpdir(), 'leakscope-code-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    execFileSync('tar', ['-xJf', ARCHIVE, '-C', folder, '--wildcards', '*.leaking.*']);
    const roots = {
      checkouts: [join(projectRoot, 'test/leaklab')],
      moduleCache: folder,
      goRoots: [],
    };
    const addSource = sourceAdder(roots, () => undefined);
    const misses: Record<string, string> = {};
    for (const run of listRuns(folder)) {
      const { leak } = JSON.parse(readFileSync(join(folder, run, 'truth.json'), 'utf8'));
      const { digests } = await readRun(join(folder, run));
      const finding = await addSource(analyze(digests, {}).findings[0]);
      const causes = adviceOf(finding).causes.map(({ id }) => id);
      if (finding.pattern !== leak.pattern) misses[run] = causes.join();
    }
    expect(listRuns(folder)).toHaveLength(45);
    expect(misses).toEqual({
      // Process figures have no stack, and so no code.
      'cgo-malloc.leaking.1': 'c-memory-not-freed,mapped-file',
      // Its select has a case on a context, which is never cancelled. The label says that it has none.
      'stuck-select.leaking.1': 'not-stopped',
      // Whether a queue moves is not in the code.
      'unbounded-spawning.leaking.1': 'blocked-receive,unbounded-spawn',
    });
  },
);

import assert from 'node:assert/strict';
import type { Diff } from '@/lib/profile/calls/diff';
import { pprofPath, pprofTop } from '@/test/leaklab/record/pprof';

export function pprofDiffCommand([base, target]: string[]): string[] {
  return [pprofPath(), '-top', '-symbolize=none', '-base', base, target];
}

/** `diff` lists all its functions. */
export function checkDiff(diff: Diff, [base, target]: string[]): void {
  const { rows } = pprofTop(target, 'inuse_space', ['-base', base]);
  const ours = diff.functions.map(({ name, ...amounts }) => [name, amounts]);
  assert.deepEqual(Object.fromEntries(ours), rows);
}

import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatBytes, formatPercent } from '@/lib/util/display';
import { encodePprof } from '@/lib/profile/encode';
import { listSelection } from '@/lib/store/snapshots/load-selection';
import { loadSnapshot } from '@/lib/store/snapshots/load';
import type { Store } from '@/lib/store/store';
import { pprofTop } from '@/test/leaklab/record/pprof';
import { scratchDir } from '@/test/support/server';
import { contents, readSnapshot } from '@/test/support/snapshots';
import { polledDay } from '../day';
import { dayOfHeaps } from '../inputs';
import { times, type Row } from '../result';
import { withStore } from '../seed';

const COMPARED_EVERY = 24;

function sizeOf(files: string[]): number {
  return files.reduce((sum, file) => sum + statSync(file).size, 0);
}

/** Snapshots from all over the day are compared stack by stack, and pprof compares the last. */
async function checkNothingLost(store: Store, day: string[]): Promise<void> {
  const stored = await listSelection(store, { service: 'day' });
  assert.equal(stored.length, day.length);
  for (let i = 0; i < day.length; i += COMPARED_EVERY) {
    const original = await readSnapshot(readFileSync(day[i]));
    assert.deepEqual(contents(await loadSnapshot(store, stored[i].id)), contents(original));
  }
  const last = await loadSnapshot(store, stored[day.length - 1].id);
  const exported = join(scratchDir(), 'last.pb.gz');
  writeFileSync(exported, encodePprof(last));
  for (const { type } of last.sampleTypes) {
    const [ours, theirs] = [exported, day[day.length - 1]].map((file) =>
      pprofTop(file, type, ['-lines']),
    );
    assert.deepEqual(ours, theirs);
  }
}

async function changeInAMinute(day: string[]): Promise<string> {
  const [before, after] = await Promise.all(
    day.slice(720, 722).map(async (file) => contents(await readSnapshot(readFileSync(file)))),
  );
  const stacks = Object.keys(after);
  const changed = stacks.filter((stack) => String(before[stack]) !== String(after[stack]));
  return formatPercent(changed.length / stacks.length);
}

export const dayDisk: Row = async () => {
  const { day } = dayOfHeaps();
  const dataDir = await polledDay();
  const ours = sizeOf(readdirSync(dataDir).map((name) => join(dataDir, name)));
  await withStore(dataDir, ({ store }) => checkNothingLost(store, day));
  return [
    {
      work: `Disk for the day, in which ${await changeInAMinute(day)} of stacks change a minute`,
      ours: formatBytes(ours),
      peer: formatBytes(sizeOf(day)),
      ratio: `${times(sizeOf(day) / ours)} smaller`,
      target: '5×',
      holds: sizeOf(day) >= 5 * ours,
    },
  ];
};

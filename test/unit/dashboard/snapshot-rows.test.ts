import { expect, it } from 'vitest';
import { snapshotRows } from '@/components/service/snapshot-rows';
import type { SnapshotJson } from '@/lib/profile/series/summary';

const snapshot = (instance: string, kind: string, ms: number) =>
  ({
    id: `${instance}${kind}${ms}`,
    instance,
    kind,
    version: '',
    capturedAt: new Date(ms).toISOString(),
  }) as SnapshotJson;
const ids = (rows: SnapshotJson[][]) => rows.map((row) => row.map(({ id }) => id).join(' '));

it('gives a row to each poll, and ends a page where no poll is cut in two', () => {
  const snapshots = [
    snapshot('a', 'metrics', 0),
    snapshot('b', 'heap', 0),
    snapshot('a', 'heap', 0),
    snapshot('b', 'goroutine', 300),
    snapshot('a', 'heap', 1000),
    snapshot('a', 'goroutine', 60_000),
  ];
  const page = snapshotRows({ snapshots, next: null }, 1);
  expect(ids(page.rows)).toEqual(['aheap0 ametrics0', 'bheap0 bgoroutine300']);
  expect(page.next).toBe('300_bgoroutine300');
  const whole = snapshotRows({ snapshots, next: null }, 12);
  expect(ids(whole.rows).slice(2)).toEqual(['aheap1000', 'agoroutine60000']);
  expect(whole.next).toBeNull();
});

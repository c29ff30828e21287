import { expect, it } from 'vitest';
import { originWords } from '@/components/goroutines/group-table';
import { readInput } from '@/lib/formats/read';
import { groupGoroutines } from '@/lib/profile/goroutines/groups';
import { describeDistinctly } from '@/lib/views/goroutine-twins';

const goroutine = (id: number, caller: string, line: number, createdOn: number) =>
  `goroutine ${id} [select]:\nmain.watch()\n\tmain.go:11 +0x1\n${caller}()\n\tmain.go:${line} +0x1\n` +
  `created by main.main in goroutine 1\n\tmain.go:${createdOn} +0x1\n\n`;

it('gives groups that wait on one line different words', async () => {
  const dump = [
    goroutine(2, 'main.main.gowrap1', 26, 26),
    goroutine(3, 'main.main.gowrap2', 27, 27),
    goroutine(4, 'main.loop', 40, 28),
    goroutine(5, 'main.loop', 44, 28),
    goroutine(6, 'main.other', 50, 29),
    goroutine(7, 'main.other', 50, 30),
  ];
  const { files } = await readInput(Buffer.from(dump.join('')), { name: 'dump.txt' });
  const side = groupGoroutines(files[0].snapshots[0], 'stack');
  const rows = describeDistinctly(side, [...side.groups.values()]);
  expect(rows.map((row) => originWords(row).join(', '))).toEqual([
    'created by main.main:26',
    'created by main.main:27',
    'in main.loop, created by main.main:28, via main.loop:40',
    'in main.loop, created by main.main:28, via main.loop:44',
    'in main.other, created by main.main:29 and 1 more',
  ]);
});

import { describe, expect, test } from 'vitest';
import { Heap } from '@/lib/heap/image/heap';
import { Region } from '@/lib/heap/image/region';
import { ChunkStore } from '@/lib/heap/image/store';
import { Blocks, Queue } from '@/lib/heap/walk/queue';

const [MIB, GIB] = [2 ** 20, 2 ** 30];
const BASE = 0x7f12_0000_0000;

describe('a heap past 4 GiB', () => {
  test('is copied into few buffers, with no two spans in one place', () => {
    const store = new ChunkStore();
    const spans = Array.from({ length: 5 * 1024 }, (_, i) => new Region(BASE + i * MIB, MIB));
    for (const span of spans) store.place(span);
    const chunks = [...new Set(spans.map(({ chunk }) => chunk))];
    expect(chunks.length).toBeLessThan(15);
    const places = spans.map(({ chunk, firstWord }) => `${chunks.indexOf(chunk)} ${firstWord}`);
    expect(new Set(places).size).toBe(spans.length);

    const last = spans.at(-1)!;
    new DataView(last.contents.buffer).setBigUint64(
      last.firstWord * 8 + MIB - 8,
      0x7f13_2345_6788n,
      true,
    );
    expect(new Heap(spans).word(BASE + 5 * GIB - 8)).toBe(0x7f13_2345_6788);
  });

  test('can be one object, if that holds no pointers', () => {
    const [huge, next] = [new Region(BASE, 5 * GIB), new Region(BASE + 5 * GIB, 8192, 16)];
    const heap = new Heap([huge, next]);
    const inside = BASE + 4 * GIB + 24;
    expect(heap.regionAt(inside)).toBe(huge);
    expect([huge.objectAt(inside), huge.startOf(inside), huge.endOf(inside)]).toEqual([
      0,
      BASE,
      next.address,
    ]);
    expect(heap.regionAt(next.address + 32)?.objectAt(next.address + 32)).toBe(3);
    expect(() => new ChunkStore().place(huge)).toThrow('larger than 4 GiB');
  });
});

describe('the queue of pointers', () => {
  /** Scattered over 8 GiB, as a map's values are. */
  const addressOf = (n: number) => BASE + ((n * 2_654_435_761) % GIB) * 8;

  test.each([1, 4096, 4097, 300_000])(
    'visits each of %i entries once, and all that they add',
    (count) => {
      const [queue, blocks, seen] = [new Queue(), new Blocks(), new Uint8Array(2 * count)];
      for (let n = 0; n < count; n++) queue.push(blocks, addressOf(n), n);
      queue.drain(blocks, (address, n) => {
        if (address === addressOf(n)) seen[n]++;
        if (n < count) queue.push(blocks, addressOf(n + count), n + count);
      });
      expect(seen.findIndex((times) => times !== 1)).toBe(-1);
    },
  );

  test('comes to a page once, however long it is', () => {
    const [queue, blocks, pages] = [new Queue(), new Blocks(), 2 ** 15];
    for (let n = 0; n < 32 * pages; n++) queue.push(blocks, BASE + ((n * 7919) % pages) * 8192, 0);
    let [moves, previous] = [0, 0];
    queue.drain(blocks, (address) => {
      moves += Number(address !== previous);
      previous = address;
    });
    expect(moves).toBe(pages);
  });
});

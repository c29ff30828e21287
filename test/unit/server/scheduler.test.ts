import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { Scheduler } from '@/lib/platform/pool/scheduler';
import type { Lane } from '@/lib/platform/task';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const pass = (ms: number) => vi.advanceTimersByTimeAsync(ms);

function poolOf(mostThreads: number) {
  const threads: { id: number; isStopped: boolean; stop(): Promise<void> }[] = [];
  const scheduler = new Scheduler(mostThreads, () => {
    const thread = {
      id: threads.length,
      isStopped: false,
      stop: async () => void (thread.isStopped = true),
    };
    threads.push(thread);
    return thread;
  });
  /** Each task as it starts: its lane and its thread. */
  const started: string[] = [];
  const run = (lane: Lane, ms: number) =>
    scheduler.run(lane, ({ id }) => {
      started.push(`${lane} ${id}`);
      return new Promise((resolve) => setTimeout(resolve, ms));
    });
  return { scheduler, threads, started, run };
}

it('runs short tasks of every lane on one thread, pages first', async () => {
  const { started, run } = poolOf(5);
  for (const lane of ['upload', 'upkeep', 'analysis', 'collect', 'view'] as const) run(lane, 50);
  await pass(1000);
  expect(started).toEqual(['upload 0', 'view 0', 'collect 0', 'analysis 0', 'upkeep 0']);
});

it('gives a page its own thread behind a long upload, and keeps it there', async () => {
  const { started, run } = poolOf(5);
  run('upload', 30_000);
  run('view', 10);
  await pass(31_000);
  run('view', 10);
  expect(started).toEqual(['upload 0', 'view 1', 'view 1']);
});

it('runs one task of a lane at a time, however long they wait', async () => {
  const { started, run } = poolOf(5);
  run('collect', 60_000);
  run('collect', 10);
  await pass(59_000);
  expect(started).toEqual(['collect 0']);
  await pass(2000);
  expect(started).toEqual(['collect 0', 'collect 0']);
});

it('starts no more threads than it may, and starves no lane', async () => {
  const { started, threads, run } = poolOf(1);
  run('view', 400);
  run('upkeep', 10);
  for (let i = 0; i < 60; i++, await pass(300)) run('view', 400);
  expect(threads).toHaveLength(1);
  expect(started).toContain('upkeep 0');
});

it('lets an unused thread go, soon after upkeep and late after polls', async () => {
  const { threads, run } = poolOf(5);
  run('upkeep', 10);
  await pass(5000);
  run('collect', 10);
  await pass(120_000);
  expect(threads.map(({ isStopped }) => isStopped)).toEqual([true, false]);
  await pass(600_000);
  expect(threads[1].isStopped).toBe(true);
});

it('goes on after a task fails, and refuses a queue that is too long', async () => {
  const { scheduler, run } = poolOf(1);
  await expect(scheduler.run('upkeep', () => Promise.reject(Error('no')))).rejects.toThrow('no');
  const all = Promise.allSettled(Array.from({ length: 20 }, () => run('upkeep', 10)));
  await pass(1000);
  const [first, last] = [(await all)[0], (await all)[19]];
  expect(first.status).toBe('fulfilled');
  expect(last).toMatchObject({ reason: { code: 'overloaded' } });
});

import { expect, test } from 'vitest';
import { storeIngest } from '@/lib/collect/push/ingest';
import { DEFAULT_LIMITS } from '@/lib/formats/limits';
import type { TaskContext } from '@/lib/platform/task';
import { listSummaries } from '@/lib/store/snapshots/rows';
import { singleFixture } from '../support/mock-target';
import { onBothDatabases } from '../support/stores';

const EPOCH_MS = Date.UTC(2026, 2, 2);
const RATE = 15;

/** The windows of an SDK that starts at `start`, in seconds, for the given turns of its ticker. */
function sdkPushes(start: number, turns: number[]) {
  const ns = (seconds: number, noise = 0) =>
    String(BigInt(EPOCH_MS + Math.round(seconds * 1000)) * 1_000_000n + BigInt(noise));
  const tick = (turn: number) => ns(start + turn * RATE, 1000 + turn);
  return turns.map((turn) => ({
    from: turn === 1 ? ns(start - (start % RATE)) : tick(turn - 1),
    until: tick(turn),
  }));
}

onBothDatabases((under) => {
  /** Each push's instance, and a letter for its run. */
  async function placesOf(
    pushes: { from: string; until: string; session?: string }[],
    labels = '',
  ) {
    const context = { store: under.store, limits: DEFAULT_LIMITS } as TaskContext;
    for (const { session = 's', ...window } of pushes) {
      for (const file of ['goroutine.pb.gz', 'heap.pb.gz']) {
        const request = {
          name: `api{__session_id__=${session}${labels}}`,
          contentType: '',
          body: singleFixture(file),
        };
        await storeIngest(context, { ...request, ...window, receivedAt: Date.now() });
      }
    }
    const all = await listSummaries(under.store.db, under.serviceId, {});
    const runs = [...new Set(all.map(({ run }) => run))];
    const [heaps, goroutines] = ['heap', 'goroutine'].map((kind) =>
      all
        .filter((one) => one.kind === kind)
        .map(({ instance, run }) => `${instance}:${'ABCDEFGH'[runs.indexOf(run)]}`)
        .join(' '),
    );
    expect(goroutines).toBe(heaps);
    return heaps;
  }

  test('pushes that were lost or overtaken do not end a run', async () => {
    expect(await placesOf(sdkPushes(2.5, [2, 1, 401, 400]))).toBe('s:A s:A s:A s:A');
  });

  test.each([[[1, 2]], [[3, 4]]])(
    'a restart begins a run, seen from its pushes %j',
    async (turns) => {
      expect(await placesOf([...sdkPushes(2.5, [1, 2]), ...sdkPushes(33, turns)])).toBe(
        's:A s:A s:B s:B',
      );
    },
  );

  test.each([[[1, 2, 3]], [[5, 6, 9]]])(
    'neighbours stay apart, seen from their pushes %j',
    async (turns) => {
      const pushes = turns.flatMap((turn) =>
        [2.5, 2.504].flatMap((start) => sdkPushes(start, [turn])),
      );
      const places = await placesOf(pushes);
      expect(places).toBe('s:A s#2:A s:A s#2:A s:A s#2:A');
    },
  );

  test('with times that no ticker made, the session id alone marks a run', async () => {
    const pushes = ['s', 's', 't'].map((session, i) => ({
      session,
      from: String(1772442000 + i * 7),
      until: String(1772442060 + i * 7),
    }));
    expect(await placesOf(pushes, ',instance=a')).toBe('a:A a:A a:B');
  });
});

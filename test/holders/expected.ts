import type { HoldersCapture } from '@/lib/model/holders';

export const BLOB_BYTES = 1024;
const BACKGROUND = 'main.background.(*context.cancelCtx)';

/** How many blobs the zoo's source puts in each place. */
export const BLOBS: Record<string, number> = {
  'main.sessions[].blob': 2001,
  'main.small[]': 5,
  'main.seen[key]': 102,
  'main.wides[].blob': 103,
  'main.nested[][][]': 104,
  'main.history[].blob': 105,
  'main.queue[]': 10,
  'main.queue[outside len]': 30,
  'main.jobs[].blob': 106,
  'main.store.(*main.memoryStore).items[]': 107,
  'main.boxed[].(main.Event).blob': 108,
  'main.listeners[].(func main.listen.func1).blob': 109,
  'main.flush.(func main.(*memoryStore).Flush).items[]': 110,
  'main.chain(.next)*.blob': 1111,
  'main.tree(.left|.right)*.blob': 112,
  'main.recent[].(*main.Session).blob': 113,
  'main.cache.entries[].value': 114,
  'main.registry[].(*main.Blob)': 115,
  'main.current.blobs[]': 116,
  'main.latest.(*main.settings).blobs[]': 117,
  'main.slots[]': 58,
  'main.opaque.(*main.hidden).blobs[]': 118,
  'main.grid.rows[].blob': 119,
  [`${BACKGROUND}.children[key].(*context.cancelCtx).Context.(*context.valueCtx).val.(*main.Blob)`]: 120,
  'main.byID[].blob': 122,
  'main.lastUsed.items[].Value.(*main.Session).blob': 124,
  'main.folders.children[](.children[])*.blob': 125,
  'main.fifo.head(.next)*.blob': 126,
  'main.document[].(*main.Blob)': 1,
  'main.document[].(map[string]interface {})([].(map[string]interface {}))*[].(*main.Blob)': 126,
  'goroutine main.main: app.uploads[]': 131,
  'timers[].(func main.fillRuntime.func1).blob': 132,
  'finalizers[].(func main.fillRuntime.func2).blob': 133,
  'cleanups[].(*main.Session).blob': 134,
  'goroutine main.worker > main.handle: session.blob': 135,
  'goroutine main.deferrer: defers[].(func main.deferrer.func1).blob': 136,
  'goroutine main.collector: ?.(map[int]*main.Blob)[]': 137,
  'goroutine main.batcher: batch[].blob': 138,
  'goroutine main.sender: sending.blob': 139,
  'goroutine main.tallier: ?.(*main.tally).kept[]': 140,
};

export const POOLED = { 'main.pool[].(*main.Blob)': 123 };

export function without(blobs: Record<string, number>, pattern: RegExp) {
  return Object.fromEntries(Object.entries(blobs).filter(([path]) => !pattern.test(path)));
}

/** Counted by their stacks, as the collector's own records may be allocated under `newBlob` too. */
export function blobsIn({ holders }: HoldersCapture): Record<string, number> {
  return Object.fromEntries(
    holders
      .filter(({ allocations }) =>
        allocations.some(({ stack }) => stack[0]?.function === 'main.newBlob'),
      )
      .filter(({ bytes, objects }) => bytes === objects * BLOB_BYTES)
      .map(({ path, objects }) => [path, objects]),
  );
}

import { digest, type Digest, type DigestMeta } from '@/lib/detect/input/digest';
import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Metrics } from '@/lib/profile/metrics';
import type { Frame, SnapshotInfo, Traits } from '@/lib/profile/model';

export const MIB = 1024 * 1024;
export const MINUTE = 60_000;
export const START = Date.UTC(2026, 0, 5);

/** `name`, or `name file:line`. */
export function frame(text: string): Frame {
  const [name, place = 'x.go:1'] = text.split(' ');
  const colon = place.lastIndexOf(':');
  return { function: name, file: place.slice(0, colon), line: Number(place.slice(colon + 1)) };
}

/** Frames leaf first, the bytes or goroutines that they hold, any traits, and the bytes freed. */
export type Row = [stack: string[], value: number, traits?: Traits, freed?: number];

const TYPES = {
  heap: 'inuse_space',
  native: 'inuse_space',
  goroutine: 'goroutine',
  goroutineleak: 'goroutineleak',
  mutex: 'delay',
};

export interface Options extends Partial<DigestMeta> {
  length?: number;
  /** In minutes. */
  from?: number;
  intervalMs?: number;
  info?: Partial<SnapshotInfo>;
}

function over(
  options: Options,
  kind: string,
  make: (i: number) => [SnapshotBuilder, object],
): Digest[] {
  const { length = 30, from = 0, intervalMs = MINUTE, info, ...meta } = options;
  return Array.from({ length }, (_, i) => {
    const [builder, own] = make(i);
    const snapshot = builder.build({ kind: 'other', format: 'test', ...own, ...info });
    const at = START + from * MINUTE + i * intervalMs;
    return digest(snapshot, { id: `${kind}-${from + i}`, at, ...meta });
  });
}

/** One run's profiles. A heap's allocation counter starts afresh with each call. */
export function profiles(
  kind: keyof typeof TYPES,
  rows: (i: number) => Row[],
  options: Options = {},
): Digest[] {
  const types = kind === 'heap' ? [TYPES.heap, 'alloc_space'] : [TYPES[kind]];
  return over(options, kind, (i) => {
    const builder = new SnapshotBuilder(types.map((type) => ({ type, unit: 'count' })));
    for (const [stack, value, traits = {}, freed = 0] of rows(i)) {
      const id = builder.stack(stack.map((text) => builder.frame(frame(text))));
      builder.add(id, [value, value + freed], builder.traits(traits));
    }
    if (kind === 'heap')
      builder.add(builder.stack([builder.frame(frame('main.garbage'))]), [0, (i + 1) * 1e10]);
    return [builder, { kind }];
  });
}

export function figures(metrics: (i: number) => Metrics, options: Options = {}): Digest[] {
  return over(options, 'metrics', (i) => [
    new SnapshotBuilder([]),
    { kind: 'metrics', metrics: metrics(i) },
  ]);
}

/** 2 MiB a minute at one line, beside 50 MiB that stays. */
export function heapLeak(options: Options = {}, site = 'main.remember app.go:10'): Digest[] {
  return profiles(
    'heap',
    (i) => [
      [[site], 2 * i * MIB],
      [['main.index'], 50 * MIB],
    ],
    options,
  );
}

export function quietHeap(options: Options = {}): Digest[] {
  return profiles('heap', () => [[['main.index'], 50 * MIB]], options);
}

import { SnapshotBuilder } from '@/lib/profile/builder';
import type { Snapshot } from '@/lib/profile/model';
import { hashText } from '@/lib/profile/names';

const SAMPLE_BYTES = 524_296.4;
const STACKS = 80;
const TYPES = ['alloc_objects', 'alloc_space', 'inuse_objects', 'inuse_space'].map((type) => ({
  type,
  unit: type.endsWith('space') ? 'bytes' : 'count',
}));

export interface Process {
  instance: string;
  /** The minute at which it starts again, with its counters at zero. */
  restartsAt: number;
  /** The minute from which `main.f0` leaks. */
  leaksFrom: number;
  /** It sends what it allocated since the last minute, as godeltaprof does. */
  sendsDeltas?: boolean;
}

/** A sampled heap in which stacks come and go, and one new stack lives for each 20 minutes. */
export function churningHeap(process: Process, minute: number): Snapshot {
  const { instance, restartsAt, leaksFrom, sendsDeltas } = process;
  const age = minute < restartsAt ? minute : minute - restartsAt;
  const builder = new SnapshotBuilder(TYPES);
  const frame = (name: string) => builder.frame({ function: name, file: '/app/main.go', line: 1 });
  for (let i = 0; i < STACKS; i++) {
    const chance = hashText(`${instance} ${i} ${minute >> (i % 7)}`);
    const leaked = i === 0 ? 40 * Math.min(age, Math.max(0, minute - leaksFrom)) : 0;
    const live = i === 0 ? 1 + leaked : chance % 3;
    const made = leaked + 3 * (sendsDeltas ? 1 : age + 1) + (chance % 3);
    const name = i === 1 ? `main.passing${Math.floor(minute / 20)}` : `main.f${i}`;
    const objectBytes = 16 << (i % 5);
    const values = [made, live].flatMap((count) => {
      const bytes = Math.round(count * (SAMPLE_BYTES + i));
      return [Math.round(bytes / objectBytes), bytes];
    });
    const stack = builder.stack([frame(name), frame(`main.caller${i % 4}`)]);
    builder.add(stack, values, builder.traits({ objectBytes }));
  }
  const deltaTypes = sendsDeltas ? ['alloc_objects', 'alloc_space'] : undefined;
  return builder.build({ kind: 'heap', format: 'pprof', deltaTypes });
}

import type { z } from 'zod';
import type { StackGroup, Grouped } from '@/lib/profile/goroutines/groups';
import { describeGroups } from '@/lib/profile/goroutines/groups';
import { creatorOf } from '@/lib/profile/goroutines/keys';
import { frameKey, stackFrames, type Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import { groupBy } from '@/lib/util/collections';
import type { distinctDescriptionSchema } from './schemas/goroutines';

export type DistinctDescription = z.infer<typeof distinctDescriptionSchema>;

/** As `describeGroups`, with what it takes for no two descriptions to read the same. */
export function describeDistinctly(side: Grouped, groups: StackGroup[]): DistinctDescription[] {
  const { snapshot, by } = side;
  const keyOf = (frame: Frame | undefined): string => (frame ? frameKey(frame) : '');
  const rows = describeGroups(side, groups).map((own: DistinctDescription, i) => {
    const { samples } = groups[i];
    const creators = new Set(samples.map((sample) => keyOf(creatorOf(snapshot, sample)))).size;
    if (own.creator && creators > 1) own.creators = creators;
    return { own, stack: snapshot.sampleStacks[samples[0]] };
  });
  if (by !== 'stack' && by !== 'functions') return rows.map(({ own }) => own);

  const alike = groupBy(rows, ({ own }) =>
    [keyOf(own.frame), own.entry?.function, keyOf(own.creator)].join(),
  );
  for (const twins of [...alike.values()].filter(({ length }) => length > 1)) {
    const stacks = twins.map(({ stack }) =>
      stackFrames(snapshot.stacks, stack).filter((frame) => originOf(frame).origin !== 'runtime'),
    );
    const sharers = new Map<string, number>();
    for (const key of stacks.flatMap((frames) => [...new Set(frames.map(frameKey))])) {
      sharers.set(key, (sharers.get(key) ?? 0) + 1);
    }
    const shared = (frame: Frame): number => sharers.get(frameKey(frame))!;
    twins.forEach(({ own }, i) => {
      const [rarest] = stacks[i].toSorted((a, b) => shared(a) - shared(b));
      if (rarest && shared(rarest) < twins.length) own.via = rarest;
    });
  }
  return rows.map(({ own }) => own);
}

import type { z } from 'zod';
import type { Frame, Snapshot, StackTable, Traits } from './model';
import type { Matcher } from './search';
import type { labelValuesSchema } from './schemas/calls';

export interface SampleFilter {
  /** Keeps only the samples with a matching frame. */
  focus?: Matcher<Frame>;
  /** Drops the samples with a matching frame. */
  ignore?: Matcher<Frame>;
  traits?: Matcher<Traits>;
}

/** `labels` holds `key=value` texts. Values of one key are alternatives, and every key must hold. */
export function labelMatcher(labels: readonly string[] = []): Matcher<Traits> | undefined {
  if (labels.length === 0) return undefined;
  const wanted = new Set(labels);
  const keyCount = new Set(labels.map((label) => label.split('=', 1)[0])).size;
  return (traits) =>
    Object.entries(traits.labels ?? {}).filter(([key, value]) => wanted.has(`${key}=${value}`))
      .length >= keyCount;
}

/** Asks `matches` at most once about each item, and only about those that come up. */
export function byIndex<T>(items: readonly T[], matches: Matcher<T>): Matcher<number> {
  const answers = new Int8Array(items.length);
  return (index) => (answers[index] ||= matches(items[index]) ? 1 : -1) === 1;
}

/** Whether any frame of a stack matches. */
export function stackMatcher(stacks: StackTable, matches: Matcher<Frame>): Matcher<number> {
  const { offsets, frameIds } = stacks;
  const frameMatches = byIndex(stacks.frames, matches);
  return (stack) => {
    for (let i = offsets[stack]; i < offsets[stack + 1]; i++) {
      if (frameMatches(frameIds[i])) return true;
    }
    return false;
  };
}

/** Whether the sample with a given index passes the filter. */
export function sampleMatcher(snapshot: Snapshot, filter: SampleFilter): Matcher<number> {
  const { stacks, sampleStacks, sampleTraits } = snapshot;
  const focused = filter.focus && stackMatcher(stacks, filter.focus);
  const ignored = filter.ignore && stackMatcher(stacks, filter.ignore);
  const labelled = filter.traits && byIndex(snapshot.traits, filter.traits);
  return (sample) =>
    (!labelled || labelled(sampleTraits[sample])) &&
    (!focused || focused(sampleStacks[sample])) &&
    !ignored?.(sampleStacks[sample]);
}

/** The snapshot with only the samples that pass. It no longer lists goroutines singly. */
export function filterSamples(snapshot: Snapshot, filter: SampleFilter): Snapshot {
  const kept = Uint32Array.from(snapshot.sampleStacks.keys()).filter(
    sampleMatcher(snapshot, filter),
  );
  return {
    ...snapshot,
    sampleStacks: kept.map((sample) => snapshot.sampleStacks[sample]),
    sampleTraits: kept.map((sample) => snapshot.sampleTraits[sample]),
    values: snapshot.values.map((column) => Float64Array.from(kept, (sample) => column[sample])),
    goroutines: undefined,
    detail: undefined,
  };
}

export type LabelValues = z.infer<typeof labelValuesSchema>;

/** The labels on the snapshots' samples, at most `limit` keys and `limit` values of each. */
export function listLabels(snapshots: readonly Snapshot[], limit: number): LabelValues[] {
  const keys = new Map<string, Map<string, number>>();
  for (const { traits, sampleTraits, values } of snapshots) {
    sampleTraits.forEach((traitsId, sample) => {
      const { labels } = traits[traitsId];
      if (!labels) return;
      for (const [key, value] of Object.entries(labels)) {
        const weights = keys.get(key) ?? new Map<string, number>();
        const weight = Math.abs(values[values.length - 1][sample]);
        keys.set(key, weights.set(value, (weights.get(value) ?? 0) + weight));
      }
    });
  }
  return [...keys.keys()]
    .sort()
    .slice(0, limit)
    .map((key) => ({
      key,
      values: [...keys.get(key)!]
        .sort((a, b) => b[1] - a[1])
        .slice(0, limit)
        .map(([value]) => value),
    }));
}

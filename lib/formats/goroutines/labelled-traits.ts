import type { SnapshotBuilder } from '@/lib/profile/builder';
import { Interner } from '@/lib/profile/intern';
import { frameKey, type Frame, type Traits } from '@/lib/profile/model';

type Labels = NonNullable<Traits['labels']>;

/**
 * Gives ids to traits that have labels. Those can differ for every goroutine, so the look-up goes
 * by parts, and builds no key where there is only one label.
 */
export class LabelledTraits {
  private readonly creators = new Interner<Frame>(frameKey);
  private readonly creatorIds = new Map<Frame | null, number>([[null, -1]]);
  /** By state, then creator and flags, then the labels' names, then their values. */
  private readonly ids = new Map<unknown, Map<number, Map<string, Map<string, number>>>>();

  constructor(private readonly builder: SnapshotBuilder) {}

  id(traits: Traits, labels: Labels, creator: Frame | null): number {
    let creatorId = this.creatorIds.get(creator);
    if (creatorId === undefined)
      this.creatorIds.set(creator, (creatorId = this.creators.id(creator!)));
    const names = Object.keys(labels);
    const isSingle = names.length === 1;
    const flags = (isSingle ? 4 : 0) + (traits.leaked ? 2 : 0) + (traits.lockedToThread ? 1 : 0);
    const namesKey = isSingle ? names[0] : JSON.stringify(names.sort());
    const valuesKey = isSingle
      ? labels[namesKey]
      : JSON.stringify(names.map((name) => labels[name]));
    const byValues = inner(inner(inner(this.ids, traits.state), 8 * creatorId + flags), namesKey);
    let id = byValues.get(valuesKey);
    if (id === undefined)
      byValues.set(valuesKey, (id = this.builder.newTraits(withCreator(traits, creator))));
    return id;
  }
}

export function withCreator(traits: Traits, creator: Frame | null): Traits {
  return creator ? Object.assign({ creator }, traits) : traits;
}

function inner<Key, InnerKey, Value>(
  outer: Map<Key, Map<InnerKey, Value>>,
  key: Key,
): Map<InnerKey, Value> {
  let map = outer.get(key);
  if (!map) outer.set(key, (map = new Map()));
  return map;
}

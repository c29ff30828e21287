import { Growable } from '@/lib/profile/growable';
import { SequenceInterner } from '@/lib/profile/intern';
import type { Dictionary, SampleData } from './dictionary';
import { Fingerprints } from './fingerprints';
import { inIdOrder, nonZeroSamples, pick, type OrderedSamples } from './samples';

/**
 * The ids of the entries that a service's collected snapshots have used, by fingerprint. A process
 * mostly repeats its stacks, and such a snapshot needs no dictionary. This takes about 50 bytes an
 * entry where a dictionary takes 1,000, so a thread can keep it for every service that it stores.
 * Entries keep their ids until the epoch changes, whoever else adds to the dictionary.
 */
export class KnownEntries {
  private readonly prints = new SequenceInterner();
  private readonly ids = new Growable(Float64Array);

  constructor(readonly epoch: number) {}

  get byteSize(): number {
    return this.prints.byteSize + this.ids.items.byteLength;
  }

  /** As `Dictionary.intern`. If it throws, or the dictionary is not stored, discard this copy. */
  async intern(
    snapshot: SampleData,
    dictionary: () => Promise<Dictionary>,
  ): Promise<OrderedSamples> {
    const kept = nonZeroSamples(snapshot.values, snapshot.sampleStacks.length);
    const places = this.placesOf(snapshot, kept);
    if (this.prints.size > this.ids.length) {
      const idOf = (await dictionary()).identifier(snapshot);
      // New prints were given their places in this same order.
      for (let i = 0; i < kept.length; i++) {
        if (places[i] === this.ids.length) this.ids.push(idOf(kept[i]));
      }
    }
    return inIdOrder(pick(this.ids.items, places), kept, snapshot.values);
  }

  private placesOf(snapshot: SampleData, samples: Uint32Array): Uint32Array {
    const prints = new Fingerprints(snapshot);
    const places = new Uint32Array(samples.length);
    for (let i = 0; i < samples.length; i++)
      places[i] = this.prints.id(prints.ofSample(samples[i]));
    return places;
  }
}

import type { Frame } from '@/lib/profile/model';
import type { Variant } from './catalog';
import type { Digest } from './digest';

/** A stack and its variant, with how much it gained. */
export interface StackGain extends Variant {
  frames: Frame[];
  source: number;
  gain: number;
}

const SNAPSHOTS_A_SIDE = 6;
const MOST_STACKS = 24;

export function spread(digests: Digest[], count: number): Digest[] {
  const step = Math.max(1, digests.length / count);
  const length = Math.min(count, digests.length);
  return Array.from({ length }, (_, i) => digests[Math.floor(i * step)]);
}

/** The sources among `includes` that gained most from the start of `digests` to its end. */
export function stackGains(
  digests: Digest[],
  includes: (source: number) => boolean,
  most = MOST_STACKS,
): StackGain[] {
  const quarter = Math.ceil(digests.length / 4);
  const gains = new Map<number, number>();
  const add = (side: Digest[], sign: number): void => {
    for (const { sources, values } of side) {
      for (let i = 0; i < sources.length; i++) {
        if (!includes(sources[i])) continue;
        gains.set(sources[i], (gains.get(sources[i]) ?? 0) + (sign * values[i]) / side.length);
      }
    }
  };
  add(spread(digests.slice(-quarter).reverse(), SNAPSHOTS_A_SIDE), 1);
  if (digests.length > 1) add(spread(digests.slice(0, quarter), SNAPSHOTS_A_SIDE), -1);
  const { catalog } = digests[0];
  return [...gains]
    .sort(([, a], [, b]) => b - a)
    .filter((_, i) => i < most || i >= gains.size - most)
    .map(([source, gain]) => ({
      ...catalog.variant(source),
      frames: catalog.frames(source),
      source,
      gain,
    }));
}

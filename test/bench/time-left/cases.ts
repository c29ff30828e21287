import { Random } from '../simulation/random';

const MIB = 1024 * 1024;
export const LEAKS = ['heap', 'map', 'goroutine', 'stack', 'native'] as const;
export const GOGCS = [50, 100, 400];

export interface Case {
  seed: number;
  leak: (typeof LEAKS)[number];
  gogc: number;
  /** GOMEMLIMIT. */
  softLimit: number | null;
  limit: number;
  /** Of one leaked object, or of one goroutine's frames. */
  objectBytes: number;
  leakPerPoll: number;
  garbagePerPoll: number;
  /** What the process takes on over its first polls, and keeps. */
  cacheBytes: number;
  /** The real time between polls. At 0 the process is stepped as fast as it goes. */
  pollMs: number;
}

const OBJECT_BYTES: Record<Case['leak'], [number, number]> = {
  heap: [256, 32_768],
  map: [1, 1],
  goroutine: [2048, 16_384],
  stack: [16_384, 131_072],
  native: [512, 65_536],
};

/** Sizes and paces come from the seed. */
export function caseOf(
  seed: number,
  setting: Pick<Case, 'leak' | 'gogc'> & { hasSoftLimit: boolean },
  limitMib: [number, number] = [160, 400],
): Case {
  const { leak, gogc, hasSoftLimit } = setting;
  const random = new Random(seed);
  const limit = Math.round(random.magnitude(...limitMib)) * MIB;
  const perLiveByte = 1 + gogc / 100;
  const leakPerPoll =
    limit / (leak === 'native' || hasSoftLimit ? 1 : perLiveByte) / random.magnitude(50, 110);
  return {
    seed,
    leak,
    gogc,
    softLimit: hasSoftLimit ? Math.round(limit * random.between(0.7, 0.9)) : null,
    limit,
    objectBytes: Math.round(random.magnitude(...OBJECT_BYTES[leak])),
    leakPerPoll,
    garbagePerPoll: leakPerPoll * random.magnitude(2, 20),
    cacheBytes: (limit * random.between(0.05, 0.25)) / perLiveByte,
    pollMs: 0,
  };
}

/** Every leak under every GOGC, with GOMEMLIMIT and without. */
export function steppedCases(seed: number): Case[] {
  return LEAKS.flatMap((leak) =>
    GOGCS.flatMap((gogc) => [false, true].map((hasSoftLimit) => ({ leak, gogc, hasSoftLimit }))),
  ).map((setting, i) => caseOf(1000 * seed + i, setting));
}

/** So little garbage that the runtime's two-minute timer starts the collections. */
export function quietCases(seed: number): Case[] {
  return (['heap', 'goroutine', 'stack'] as const)
    .flatMap((leak) => [100, 400].map((gogc) => ({ leak, gogc, hasSoftLimit: false })))
    .map((setting, i) => caseOf(1000 * seed + 500 + i, setting))
    .map((each) => ({
      ...each,
      leakPerPoll: each.limit / 170,
      garbagePerPoll: each.garbagePerPoll / 20,
      pollMs: 10_000,
    }));
}

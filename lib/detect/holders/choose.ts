import type { HolderAllocation } from '@/lib/model/holders';
import type { Finding } from '@/lib/model/report';
import type { Frame } from '@/lib/profile/model';
import { HOUR } from '@/lib/util/units';
import type { Captured } from './series';
import {
  growthOf,
  hasAllocations,
  sharesOf,
  siteFinder,
  sitesIn,
  stackFilter,
  type Share,
} from './shares';

export interface Choice {
  share: Share;
  /** The others that could be the leak. */
  rivals: Share[];
  /** Those that hold much of the same site's memory, rivals or not. */
  others: Share[];
  /** Which of the finding's sites, related ones included, its memory is from. The most first. */
  sites: Frame[];
  target: Captured;
  base?: Captured;
  /** What ties it to the finding. With `itself`, the finding is about this holder. */
  basis: 'stacks' | 'size' | 'itself';
}

/** Rates and sampled sizes are both rough, so amounts within this factor cannot be told apart. */
const ALIKE = 3;
/** A capture that shows less of what the site has gained is of another time or process. */
const LEAST_OF_THE_LEAK = 0.1;
/** Below this share of its size, a change is churn. */
const LEAST_GROWTH = 0.02;
/** A holder that loses this share between two captures is emptied now and then, as a batch is. */
const EMPTIED = 0.2;

/** A map or a slice fills its array before it takes a larger one, so its length can grow alone. */
function gainOf(share: Share): number {
  const { length = 0, baseLength } = share.container ?? {};
  return Math.max(
    growthOf(share),
    baseLength && length ? share.bytes * (1 - baseLength / length) : 0,
  );
}

function onlyGrows({ levels }: Share): boolean {
  return levels.every((level, i) => i === 0 || level >= (1 - EMPTIED) * levels[i - 1]);
}

/** Those that `accepts` takes, or all where it takes none. */
function preferring(shares: Share[], accepts: (share: Share) => boolean): Share[] {
  return shares.some(accepts) ? shares.filter(accepts) : shares;
}

/** Those that are large enough to be the leak, with the one nearest to `expected` first. */
function contenders(
  shares: Share[],
  amountOf: (share: Share) => number,
  expected: number,
): Share[] {
  const largest = Math.max(...shares.map(amountOf));
  const aim = expected > 0 ? Math.min(expected, largest) : largest;
  const distance = (share: Share): number => Math.abs(Math.log(amountOf(share) / aim));
  return shares
    .filter((share) => amountOf(share) >= aim / ALIKE)
    .sort((a, b) => distance(a) - distance(b));
}

/** Picks the holder of a finding's memory from captures of one process, oldest first. */
export function chooseHolder(finding: Finding, captures: Captured[]): Choice | undefined {
  const target = captures.at(-1)!;
  const byStacks = !!finding.site && hasAllocations(target.capture);
  const siteOf = siteFinder(finding, target.capture);
  const filter = byStacks ? (allocation: HolderAllocation) => !!siteOf(allocation) : undefined;
  const sitesOf = (share: Share): Frame[] => (byStacks ? sitesIn(share, siteOf) : []);
  const choice = (ranked: Share[], all: Share[], base?: Captured): Choice => {
    const [share, ...rivals] = ranked;
    const isLarge = (each: Share): boolean => byStacks && each.bytes >= share.bytes / ALIKE;
    const others = all.filter((each) => each !== share && (rivals.includes(each) || isLarge(each)));
    const basis = byStacks ? 'stacks' : 'size';
    return { share, rivals, others, sites: sitesOf(share), target, base, basis };
  };

  if (captures.length > 1) {
    const [base] = captures;
    const all = sharesOf(
      captures.map(({ capture }) => capture),
      filter,
    );
    const hours = base.undated ? 0 : (target.at - base.at) / HOUR;
    const expected = Math.min(finding.amount, (finding.ratePerHour ?? 0) * hours);
    const grown = all.filter(
      (share) =>
        gainOf(share) >= LEAST_GROWTH * share.bytes &&
        // Something always grows a little, while a leak that comes in steps is between two.
        (share.bytes >= LEAST_OF_THE_LEAK * finding.amount ||
          (expected > 0 && gainOf(share) >= expected / ALIKE)),
    );
    if (grown.length > 0) {
      // A related site may have a holder of its own.
      const own = preferring(grown, (share) => sitesOf(share).includes(finding.site!));
      return choice(contenders(preferring(own, onlyGrows), gainOf, expected), all, base);
    }
  }

  const least = finding.amount * (byStacks ? LEAST_OF_THE_LEAK : 1 / ALIKE);
  const all = sharesOf([target.capture], filter);
  const large = all.filter(({ bytes }) => bytes >= least);
  if (large.length === 0) return undefined;
  const ofStack = stackFilter(finding.stack);
  const leading = preferring(large, ({ holders }) =>
    holders.some(({ allocations }) => byStacks && allocations.some(ofStack)),
  );
  return choice(
    contenders(leading, ({ bytes }) => bytes, finding.amount),
    all,
  );
}

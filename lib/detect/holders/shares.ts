import { containerOf } from '@/lib/holders/containers';
import type { AllocationFilter } from '@/lib/holders/rows';
import type { ContainerChange } from '@/lib/model/finding-holder';
import type { HolderAllocation, Holder, HoldersCapture } from '@/lib/model/holders';
import type { Finding } from '@/lib/model/report';
import type { Frame } from '@/lib/profile/model';
import { withoutTypeArguments } from '@/lib/profile/names';
import { groupBy, sumOf } from '@/lib/util/collections';

/** What one container, or one variable with none, holds of a site's memory. */
export interface Share {
  path: string;
  /** In the newest capture, with the most of the site's memory first. */
  holders: Holder[];
  container: ContainerChange | null;
  /** The bytes in each capture, oldest first. */
  levels: number[];
  bytes: number;
  errorBytes: number;
}

/** A path is named as far as it leads to this much of its container's share. */
const MOST_OF_IT = 0.9;

function sameFunction(a: Frame, b: Frame): boolean {
  return (
    a.function === b.function ||
    withoutTypeArguments(a.function) === withoutTypeArguments(b.function)
  );
}

function sameLine(a: Frame, b: Frame): boolean {
  return a.line === b.line && sameFunction(a, b);
}

function allocates(capture: HoldersCapture, filter: AllocationFilter): boolean {
  return capture.holders.some(({ allocations }) => allocations.some(filter));
}

export function hasAllocations(capture: HoldersCapture): boolean {
  return allocates(capture, () => true);
}

/** The first of a finding's sites that an allocation came through, its own before related ones. */
export type SiteFinder = (allocation: HolderAllocation) => Frame | undefined;

/**
 * A site may be anywhere in the stack, since it may be a caller above many allocating lines. Where
 * a build has moved the lines, functions will do.
 */
export function siteFinder({ site, related }: Finding, capture: HoldersCapture): SiteFinder {
  const others = related.flatMap((each) => (each.kind === 'heap' && each.site) || []);
  const sites = site ? [site, ...others] : others;
  const through =
    (same: typeof sameLine): SiteFinder =>
    ({ stack }) =>
      sites.find((each) => stack.some((frame) => same(each, frame)));
  const byLine = through(sameLine);
  return allocates(capture, (each) => !!byLine(each)) ? byLine : through(sameFunction);
}

/** The sites whose memory a share holds, with the most first. */
export function sitesIn({ holders }: Share, siteOf: SiteFinder): Frame[] {
  const bySite = groupBy(
    holders.flatMap(({ allocations }) => allocations),
    siteOf,
  );
  return [...bySite]
    .flatMap(([site, same]) => (site ? { site, bytes: sumOf(same, ({ bytes }) => bytes) } : []))
    .sort((a, b) => b.bytes - a.bytes)
    .map(({ site }) => site);
}

/** Accepts the allocations of one stack. Formats differ in which of the runtime's frames they show. */
export function stackFilter(frames: Frame[]): AllocationFilter {
  const outside = (stack: Frame[]): Frame[] =>
    stack.filter((frame) => !/^(?:internal\/)?runtime[./]/.test(frame.function));
  const wanted = outside(frames);
  return ({ stack }) => {
    const own = outside(stack);
    return (
      own.length > 0 && own.every((frame, i) => i >= wanted.length || sameLine(frame, wanted[i]))
    );
  };
}

function bytesOf({ bytes, allocations }: Holder, filter?: AllocationFilter): number {
  return filter ? sumOf(allocations.filter(filter), (each) => each.bytes) : bytes;
}

/**
 * A holder's size is exact, and the share of it that a site allocated is a proportion among its
 * samples. One more sample of each outcome keeps "all 3 of 3" from passing for certainty.
 * Large objects are all sampled, which leaves no error.
 */
function variance({ bytes, objects, allocations }: Holder, filter: AllocationFilter): number {
  const samples = sumOf(allocations, (each) => each.samples) + 2;
  const share = (sumOf(allocations.filter(filter), (each) => each.samples) + 1) / samples;
  const unsampled = Math.max(0, 1 - (samples - 2) / objects);
  return (unsampled * bytes ** 2 * share * (1 - share)) / samples;
}

/** The longest path that most of the bytes lie at or beyond. `holders` has the largest first. */
function commonPath(holders: Holder[], amountOf: (holder: Holder) => number): string {
  const enough = MOST_OF_IT * sumOf(holders, amountOf);
  const [{ steps }] = holders;
  let beyond = holders;
  let depth = 1;
  for (; depth < steps.length; depth++) {
    beyond = beyond.filter((each) => each.steps[depth]?.text === steps[depth].text);
    if (sumOf(beyond, amountOf) < enough) break;
  }
  if (depth > 1 && steps[depth - 1].kind === 'unknown') depth--;
  return steps
    .slice(0, depth)
    .map(({ text }) => text)
    .join('');
}

/** `captures` are oldest first. With no filter, all memory counts. */
export function sharesOf(captures: HoldersCapture[], filter?: AllocationFilter): Share[] {
  const target = captures.at(-1)!;
  const base = captures.length > 1 ? captures[0] : undefined;
  const amounts = new Map(target.holders.map((holder) => [holder, bytesOf(holder, filter)]));
  const amountOf = (holder: Holder): number => amounts.get(holder)!;
  const holding = target.holders
    .filter((holder) => holder.root !== 'other' && amountOf(holder) > 0)
    .sort((a, b) => amountOf(b) - amountOf(a))
    .map((holder) => ({ holder, container: containerOf(holder, target, base) }));
  const byKey = captures.map(({ holders }) => groupBy(holders, ({ key }) => key));
  const groups = groupBy(holding, ({ holder, container }) => container?.key ?? holder.key);
  return [...groups.values()].map((members) => {
    const holders = members.map(({ holder }) => holder);
    const keys = [...new Set(holders.map(({ key }) => key))];
    const isEstimate = filter && target.sampleRate > 1;
    return {
      path: commonPath(holders, amountOf),
      holders,
      container: members[0].container,
      levels: byKey.map((own) =>
        sumOf(
          keys.flatMap((key) => own.get(key) ?? []),
          (holder) => bytesOf(holder, filter),
        ),
      ),
      bytes: sumOf(holders, amountOf),
      errorBytes: isEstimate ? 2 * Math.sqrt(sumOf(holders, (each) => variance(each, filter))) : 0,
    };
  });
}

export function growthOf({ levels }: Share): number {
  return levels.at(-1)! - levels[0];
}

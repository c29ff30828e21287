import type { HolderAllocation, Holder, HoldersCapture } from '@/lib/model/holders';
import type { Matcher } from '@/lib/profile/search';
import { groupBy, sumOf } from '@/lib/util/collections';
import type { Image } from '../image/image';
import type { Path } from '../walk/paths';
import { textOf } from '../walk/slots';
import type { Walk } from '../walk/walk';
import { allocationsOf } from './allocations';
import { Describer, keyOf } from './describe';
import { sizesOf, stepsFromEntry, type Sizes } from './sizes';

/** These keep a capture of a large server to a few megabytes. */
const MAX_HOLDERS = 2000;
const MAX_ALLOCATIONS = 20;
const MAX_SHARERS = 3;
const SHARED_SHARE = 0.1;
/** `append` leaves at most half of an array unused, so a quarter in use is not from growth. */
const PINNED = { maxUsedShare: 0.25, minArrayBytes: 1024 };

/** The paths that read the same, such as a pointer to a slice and the slice's array. */
interface Row {
  paths: Path[];
  bytes: number;
  objects: number;
  allocations: HolderAllocation[];
}

export function holdersOf(
  image: Image,
  walk: Walk,
  site: Matcher<string> | undefined,
): Pick<HoldersCapture, 'unsampledBytes' | 'holders'> {
  const describer = new Describer(walk.paths);
  const sampled = allocationsOf(image, walk);
  const holding = walk.paths.filter(({ objects }) => objects > 0);
  const rows = [...groupBy(holding, (path) => keyOf(describer.steps(path))).values()]
    .map((paths): Row => {
      const all = merge(paths.flatMap((path) => sampled.get(path) ?? []));
      const allocations = site
        ? all.filter(({ stack }) => stack.some((frame) => site(frame.function)))
        : all;
      const counted: { bytes: number; objects: number }[] = site ? allocations : paths;
      const [bytes, objects] = [sumOf(counted, (c) => c.bytes), sumOf(counted, (c) => c.objects)];
      return { paths, bytes, objects, allocations };
    })
    .filter(({ objects }) => objects > 0)
    .sort((a, b) => b.bytes - a.bytes);

  const sizes = sizesOf(image.heap, walk);
  const holders = rows.slice(0, MAX_HOLDERS).map((row) => holderOf(row, describer, sizes));
  if (rows.length > MAX_HOLDERS) holders.push(remainder(rows.slice(MAX_HOLDERS)));
  holders.sort((a, b) => b.bytes - a.bytes || (a.path < b.path ? -1 : 1));
  if (!site) return { holders };
  const known = sumOf([...sampled.values()].flat(), ({ bytes }) => bytes);
  return { unsampledBytes: Math.max(0, walk.claims.claimedBytes - known), holders };
}

function merge(allocations: HolderAllocation[]): HolderAllocation[] {
  return [...groupBy(allocations, ({ stack }) => stack)]
    .map(([stack, same]) => ({
      stack,
      bytes: sumOf(same, ({ bytes }) => bytes),
      objects: sumOf(same, ({ objects }) => objects),
      samples: sumOf(same, ({ samples }) => samples),
    }))
    .sort((a, b) => b.bytes - a.bytes);
}

function holderOf(
  { paths, bytes, objects, allocations }: Row,
  describer: Describer,
  sizes: Sizes,
): Holder {
  const main = paths.reduce((a, b) => (b.bytes > a.bytes ? b : a));
  const steps = describer.steps(main);
  const outermost = paths.filter((path) => !paths.some((other) => isBelow(path, other)));
  const shared =
    sumOf(paths, ({ id }) => sizes.shared[id]) >= SHARED_SHARE * sumOf(paths, (path) => path.bytes);
  const typed = [main, ...paths].find(({ slot }) => slot.type.kind !== 'unsafe');
  return {
    path: textOf(steps),
    bytes,
    objects,
    key: keyOf(steps),
    root: main.root,
    steps,
    type: typed?.slot.type.name ?? '',
    totalBytes: sumOf(outermost, ({ id }) => sizes.total[id]),
    retainedBytes: sumOf(outermost, ({ id }) => sizes.retained[id]),
    shared,
    sharedWith: shared ? sharers(main, describer) : [],
    guess: main.guess,
    containers: describer.containers(main),
    pinned: pins(main) && !shared ? { usedBytes: main.usedBytes, arrayBytes: main.bytes } : null,
    allocations: allocations.slice(0, MAX_ALLOCATIONS),
  };
}

function isBelow(path: Path, ancestor: Path): boolean {
  return path.parent !== undefined && (path.parent === ancestor || isBelow(path.parent, ancestor));
}

function sharers(path: Path, describer: Describer): string[] {
  const steps = stepsFromEntry(path);
  const texts = steps
    .flatMap(({ enteredBy }) => [...(enteredBy ?? [])])
    .sort((a, b) => b[1] - a[1])
    .map(([other]) => textOf(describer.steps(other)));
  return [...new Set(texts)].slice(0, MAX_SHARERS);
}

function pins({ usedBytes, bytes, objects, containers }: Path): boolean {
  const measured = usedBytes > 0 && containers >= objects;
  return (
    measured && usedBytes <= bytes * PINNED.maxUsedShare && bytes / objects >= PINNED.minArrayBytes
  );
}

function remainder(rows: Row[]): Holder {
  const [path, bytes] = ['smaller holders', sumOf(rows, (row) => row.bytes)];
  return {
    ...{ path, bytes, objects: sumOf(rows, (row) => row.objects), key: path, root: 'other' },
    ...{ steps: [{ kind: 'root', text: path }], type: '', totalBytes: bytes, retainedBytes: 0 },
    ...{
      shared: false,
      sharedWith: [],
      guess: false,
      containers: [],
      pinned: null,
      allocations: [],
    },
  };
}

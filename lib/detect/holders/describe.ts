import { containerOnPath } from '@/lib/holders/containers';
import { briefPath, pinnedWords } from '@/lib/holders/words';
import type { FindingHolder } from '@/lib/model/finding-holder';
import type { Finding } from '@/lib/model/report';
import { formatBytes, plural, shortFunction } from '@/lib/util/display';
import type { Choice } from './choose';
import { mayGrowWithin, pinnedIn } from './pattern';
import type { HolderCaptures } from './series';
import { growthOf, type Share } from './shares';

/** A smaller share of error would not change what anyone does. */
const NOTABLE_ERROR = 0.15;
const MOST_OTHERS = 3;

/** `, a slice that grew from 1,200 to 9,800 entries` */
export function shapeWords(share: Share): string {
  if (share.container) return `, ${containerOnPath(share.path, share.container)}`;
  return share.levels.length > 1 ? `, which grew by ${formatBytes(growthOf(share))}` : '';
}

/** ` allocated at main.load and 2 other functions` */
function siteWords({ sites }: Choice): string {
  const [first, ...others] = new Set(sites.map((site) => shortFunction(site.function)));
  if (!first) return '';
  const rest = others.length > 1 ? plural(others.length, 'other function') : others[0];
  return ` allocated at ${first}${rest ? ` and ${rest}` : ''}`;
}

function originWords(
  { instance }: Finding,
  { target }: Choice,
  relation: HolderCaptures['relation'],
): string[] {
  if (relation === 'other-run')
    return ['The capture and the profiles come from different runs of the process.'];
  if (relation === 'own' || !target.instance) return [];
  return [
    `The capture comes from ${target.instance}, but the profiles come from ${instance || 'an instance with no name'}.`,
  ];
}

/** Each says why the holder may be another. */
function doubts(finding: Finding, choice: Choice, relation: HolderCaptures['relation']): string[] {
  const { share, rivals, base, basis } = choice;
  const { affected, total } = finding.instances;
  return [
    basis === 'size' &&
      !!finding.site &&
      `The capture has no allocation stacks, so this holder was picked by its ${base ? 'growth' : 'size'} alone.`,
    !finding.site &&
      !base &&
      'The allocating line is not known, so this holder was picked by its size alone.',
    rivals.length > 0 &&
      `${briefPath(rivals[0].path, rivals[0].container)} ${base ? 'grew' : 'holds'} enough to be the leak too. Take one more capture to tell the two apart.`,
    share.holders[0].guess &&
      'Part of the path is a guess, because the binary or a stack has no name for that part.',
    relation === 'assumed' &&
      affected.length < total &&
      'The capture may come from an instance that does not leak. Upload it with the name of its instance.',
  ].filter((doubt) => doubt !== false);
}

/** Other ways through the same container go when its entry does. */
function sharingWords({ holders: [{ sharedWith, containers }], container }: Share): string[] {
  const own = containers.find(({ key }) => key === container?.key)?.path;
  const others = sharedWith.filter((path) => !own || !path.startsWith(own));
  if (others.length === 0) return [];
  const names = others.map((path) => briefPath(path)).join(' and ');
  return [
    `This memory is also reachable through ${names}, so removing only this reference may not free it.`,
  ];
}

export function describeHolder(
  finding: Finding,
  choice: Choice,
  relation: HolderCaptures['relation'],
): FindingHolder {
  const { share, target, base } = choice;
  const { path, bytes, container } = share;
  const errorBytes = Math.round(Math.min(share.errorBytes, bytes));
  const doubted = doubts(finding, choice, relation);
  const error =
    errorBytes >= NOTABLE_ERROR * bytes ? ` (±${formatBytes(errorBytes)} from sampling)` : '';
  const site = siteWords(choice);
  const verb = doubted.length > 0 ? 'is probably held' : 'is held';
  const pinned = pinnedIn(share);
  const baseOf = ({ levels }: Share): number | null => (base ? Math.round(levels[0]) : null);
  return {
    sentence: `${formatBytes(bytes)}${error}${site} ${verb} by ${briefPath(path, container)}${shapeWords(share)}.`,
    path,
    key: share.holders[0].key,
    bytes: Math.round(bytes),
    errorBytes,
    baseBytes: baseOf(share),
    container,
    shared: share.holders[0].shared,
    guess: doubted.length > 0,
    remarks: [
      ...(pinned ? [pinnedWords(pinned)] : []),
      ...doubted,
      ...(mayGrowWithin(share)
        ? [
            'One capture cannot show whether entries are being added or existing entries are growing.',
          ]
        : []),
      ...sharingWords(share),
      ...originWords(finding, choice, relation),
    ],
    others: choice.others
      .toSorted((a, b) => b.bytes - a.bytes)
      .slice(0, MOST_OTHERS)
      .map((other) => ({
        path: other.path,
        bytes: Math.round(other.bytes),
        baseBytes: baseOf(other),
      })),
    capturedAt: new Date(target.at).toISOString(),
    snapshotId: target.id,
    baseSnapshotId: base?.id ?? null,
  };
}

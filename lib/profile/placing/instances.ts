/** Which process wrote which file. The commands, the upload route and the browser all ask here. */
import { groupBy } from '@/lib/util/collections';
import { KIND_INFO, type Kind } from '../kinds';
import { isVersion, readPathWords, type PathWords } from './path-words';

/** Where a snapshot was found. */
export interface Located {
  /** With an archive's entry after the archive's own path. */
  path: string;
  kind: Kind;
  /** See `formOf`. */
  form: string;
  at: number;
}

export interface Placement {
  /** Empty where there is only one. */
  instance: string;
  version?: string;
}

/** Visiting several pods in turn leaves at most this long between two, with a 30 s CPU profile of each. */
const SWEEP_MS = 45_000;

/** More would be enough for a trend, which is the likelier reason to take so many. */
const MOST_NUMBERED_PODS = 9;

/** Files whose paths differ only in what they hold and when. */
interface Group extends PathWords {
  name: string;
  members: number[];
  /** Of its first file. */
  folder: string[];
  /** By form: the first and last time. */
  ranges: Map<string, [number, number]>;
}

/** Paths with one key are always one instance, so the first and last of them speak for all. */
export function groupKeyOf(path: string): string {
  const { bundle, label } = readPathWords(path);
  return `${bundle}\0${label.join('/')}`;
}

/**
 * One process cannot write two series of one form at once. So paths are separate instances where
 * their times overlap, where they name different machines, or where each holds one of a sweep.
 */
export function inferInstances(snapshots: readonly Located[]): Placement[] {
  const standsAlone = (i: number): boolean => !!KIND_INFO[snapshots[i].kind].standsAlone;
  const all = [...snapshots.keys()];
  const series = all.filter((i) => !standsAlone(i));
  const groups = groupsOf(snapshots, series.length > 0 ? series : all);
  const instances = joinGroups(groups);
  const names = namesOf(instances);
  const placements = new Array<Placement>(snapshots.length);
  const place = ({ members, version }: Group, instance: string): void =>
    members.forEach((member) => (placements[member] = { instance, version }));
  instances.forEach((own, i) => own.forEach((group) => place(group, names[i])));
  // What a person takes now and then joins the instances that the other files make.
  for (const group of groupsOf(snapshots, series.length > 0 ? all.filter(standsAlone) : [])) {
    place(group, instanceBeside(group, instances, names));
  }
  return placements;
}

function groupsOf(snapshots: readonly Located[], indexes: number[]): Group[] {
  const files = [...groupBy(indexes, (i) => snapshots[i].path)];
  return [...groupBy(files, ([path]) => groupKeyOf(path)).values()].map((own) => {
    const words = own.map(([path]) => readPathWords(path));
    const [[path]] = own;
    const members = own.flatMap(([, each]) => each);
    const ranges: Group['ranges'] = new Map();
    for (const member of members) {
      const { form, at } = snapshots[member];
      const [from, to] = ranges.get(form) ?? [at, at];
      ranges.set(form, [Math.min(from, at), Math.max(to, at)]);
    }
    return {
      ...words[0],
      spelling: spellingOf(words),
      name: words[0].label.join('/'),
      members,
      ranges,
      folder: path.split(/[/\\]/).slice(0, -1),
    };
  });
}

function joinGroups(groups: Group[]): Group[][] {
  const swept = sweeps(groups);
  const conflict = (a: Group, b: Group): boolean =>
    a.machine !== b.machine ||
    overlap(a, b) ||
    (a.name !== b.name && swept.some((set) => set.has(a) && set.has(b)));
  const instances: Group[][] = [];
  for (const group of groups) {
    const closeness = instances.map((own) => Math.max(...own.map((each) => likeness(each, group))));
    const nearest = instances[closeness.indexOf(Math.max(...closeness))];
    if (nearest && !nearest.some((other) => conflict(other, group))) nearest.push(group);
    else instances.push([group]);
  }
  return instances;
}

/** Series that only touch follow one another. */
function overlap(a: Group, b: Group): boolean {
  return [...a.ranges].some(([form, [from, to]]) => {
    const [otherFrom, otherTo] = b.ranges.get(form) ?? [NaN, NaN];
    return from < otherTo && otherFrom < to;
  });
}

/** Sets of groups at one depth that each hold one capture of a form, taken one just after another. */
function sweeps(groups: Group[]): Set<Group>[] {
  const singles = groups.flatMap((group) =>
    [...group.ranges].flatMap(([form, [from, to]]) =>
      from === to ? { group, form, at: from } : [],
    ),
  );
  return [
    ...groupBy(singles, ({ group, form }) => `${group.folder.length} ${form}`).values(),
  ].flatMap((own) => {
    const times = own.map(({ at }) => at).sort((a, b) => a - b);
    const quick = times.filter((at, i) => at - times[i - 1] <= SWEEP_MS).length;
    const members = own.map(({ group }) => group);
    const isSweep = quick > 0 && 2 * quick >= times.length - 1 && !isNumberedSeries(members);
    return isSweep ? new Set(members) : [];
  });
}

/** `api-1-heap` and `api-2-heap` are two pods, but thirty such files in one folder are a series. */
function isNumberedSeries(groups: Group[]): boolean {
  const shapes = new Set(groups.map(({ folder, name }) => `${folder} ${name.replace(/\d+/g, '')}`));
  return shapes.size === 1 && groups.length > MOST_NUMBERED_PODS;
}

function unversioned({ label }: Group): string[] {
  return label.filter((part) => !isVersion(part));
}

/** How far two labels agree from their start. An instance keeps its name from release to release. */
function likeness(a: Group, b: Group): number {
  const [first, second] = [a, b].map((group) => `${unversioned(group).join('/')}/`);
  let length = 0;
  while (length < first.length && first[length] === second[length]) length++;
  return length;
}

/** What each instance's paths share, without the folders that all instances share. */
function namesOf(instances: Group[][]): string[] {
  if (instances.length < 2) return [''];
  const shared = instances.map(sharedSpelling);
  const plain = shared.map((parts) => parts.filter((part) => !isVersion(part)));
  const machines = plain.map((parts, i) => {
    const [{ machine }] = instances[i];
    return machine ? parts.slice(0, machine.split('/').length) : parts;
  });
  const attempts = [machines, plain, shared].map(shortNames);
  return (
    attempts.find((names) => new Set(names).size === names.length) ??
    attempts[0].map((name, i) => `${name}#${i + 1}`)
  );
}

function sharedSpelling([first, ...others]: Group[]): string[] {
  const differs = first.label.findIndex((part, i) => others.some(({ label }) => label[i] !== part));
  return differs > 0 ? spellingOf([first, ...others]).slice(0, differs) : first.spelling;
}

/** A folder keeps its whole name where all the paths agree on it. */
function spellingOf([first, ...others]: PathWords[]): string[] {
  return first.spelling.map((part, i) =>
    others.every(({ spelling }) => spelling[i] === part) ? part : first.label[i],
  );
}

function shortNames(labels: string[][]): string[] {
  const differs = (part: string, i: number): boolean =>
    labels.some((other) => other[i] !== part || i === other.length - 1);
  const start = Math.max(0, labels[0].findIndex(differs));
  // A bare number, as in `nodes/1`, keeps the folder that says what it counts.
  const isBare = labels.some((parts) => /^\d+$/.test(parts[start] ?? ''));
  return labels.map((parts) => parts.slice(Math.max(0, start - Number(isBare))).join('/'));
}

/** The one instance that the group's path names or lies beside. Otherwise its machine, if any. */
function instanceBeside(group: Group, instances: Group[][], names: string[]): string {
  const within = (name: string): boolean => `/${group.name}/`.includes(`/${name}/`);
  const folderOf = ({ label }: Group): string => label.slice(0, -1).join('/');
  const tests = [
    (i: number) => instances[i].some(({ name }) => name === group.name),
    (i: number) => within(names[i]) || instances[i].some(({ name }) => within(name)),
    (i: number) =>
      instances[i].some(
        (each) => folderOf(each) === folderOf(group) && each.machine === group.machine,
      ),
  ];
  for (const test of tests) {
    const found = [...instances.keys()].filter(test);
    if (found.length === 1) return names[found[0]];
  }
  return group.machine.split('/').at(-1)!;
}

/** A file that holds the output of several pods names each, within the instance of its path. */
export function instanceWith(instance: string | undefined, source: string | undefined): string {
  return [instance, source].filter(Boolean).join('/');
}

/**
 * For a client that sends files one at a time. An archive that holds several instances gets none,
 * and the server tells its entries apart.
 */
export function placeFiles(files: readonly (readonly Located[])[]): Partial<Placement>[] {
  const placements = inferInstances(files.flat());
  let next = 0;
  return files.map(({ length }) => {
    const own = placements.slice(next, (next += length));
    const agreed = (field: keyof Placement): string | undefined =>
      (own.every((each) => each[field] === own[0][field]) && own[0]?.[field]) || undefined;
    return { instance: agreed('instance'), version: agreed('version') };
  });
}

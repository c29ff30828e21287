import { groupBy } from '@/lib/util/collections';
import { last } from '@/lib/detect/trend/series';
import { KIND_INFO, type Kind } from '@/lib/profile/kinds';

/** Where a snapshot was found. */
export interface Located {
  /** With an archive's entry after the archive's own path. */
  path: string;
  /** The pod or host that the file itself names. */
  source?: string;
  kind: Kind;
  at: number;
}

const KIND_WORDS =
  /(?<![a-z])(heaps?|allocs?|mem(ory)?|goroutine(s|leak)?|stacks?|dumps?|metrics|vars|mutex|block|cpu|native|holders?|goref|grf|gctrace|pprof|profiles?|debug[12]?)(?![a-z])/gi;
const EXTENSIONS = /(\.(pb|gz|p?prof|txt|log|json|out|bin|prom|zip|tar|tgz))+$/i;
const TIMESTAMP =
  /(?<![a-z\d])(20\d\d[-_.]?\d\d[-_.]?\d\d([-_.T ]?\d\d([-_.:]?\d\d){0,2}Z?)?|\d{10,})/gi;
const COUNTER = /\d+\W*$/;
/** A word for a machine, an address, or the suffix that Kubernetes gives a pod. */
const MACHINE =
  /(?<![a-z])(pod|node|host|instance|replica|server)(?![a-z])|\d+\.\d+\.\d+\.\d+|-[a-z\d]{8,10}-[a-z\d]{5}(?![a-z\d])/i;

/** The parts of a path that remain without what tells one capture or kind from another. */
function labelOf({ path, source }: Located): string {
  const parts = path
    .split(/[/\\]/)
    .map((part) => part.replace(EXTENSIONS, ''))
    .map((part, i, all) => {
      const untimed = part.replace(TIMESTAMP, '');
      const named = untimed.replace(KIND_WORDS, '');
      // In `pod-1-heap` the number is the pod's. In `heap-1` and `1-heap` it counts captures.
      const ownNumber = untimed !== part || (MACHINE.test(named) && !/\d$/.test(part));
      const plain = i === all.length - 1 && !ownNumber ? named.replace(COUNTER, '') : named;
      return plain.replace(/^[-_. ]+|[-_. ]+$/g, '');
    });
  return [...parts, source].filter(Boolean).join('/');
}

interface Group {
  label: string;
  members: number[];
  /** By kind: the first and last time. */
  ranges: Map<Kind, [number, number]>;
  /** Something says that it is a machine of its own. */
  distinct: boolean;
  /** Captures join the instances that the other files make, and never add one. */
  isCapture: boolean;
}

function overlap(a: Group, b: Group): boolean {
  return [...a.ranges].some(([kind, [from, to]]) => {
    const other = b.ranges.get(kind);
    return other !== undefined && from <= other[1] && other[0] <= to;
  });
}

/** The label's parts up to the last that names a machine. */
function machineOf({ label, distinct }: Group): string {
  const parts = label.split('/');
  return distinct
    ? label
    : parts.slice(0, parts.findLastIndex((part) => MACHINE.test(part)) + 1).join('/');
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/**
 * Names each snapshot's instance. One process cannot write two series of one kind at once, so
 * paths are separate instances where their times overlap, or where they name different machines.
 */
export function inferInstances(snapshots: Located[]): string[] {
  const isCapture = (i: number): boolean => !!KIND_INFO[snapshots[i].kind].standsAlone;
  const groups = [
    ...groupBy(snapshots.keys(), (i) => `${isCapture(i)} ${labelOf(snapshots[i])}`).values(),
  ].map((members): Group => {
    const label = labelOf(snapshots[members[0]]);
    const inOrder = members.map((i) => snapshots[i]).sort((a, b) => a.at - b.at);
    const byKind = [...groupBy(inOrder, ({ kind }) => kind)];
    const ranges = new Map<Kind, [number, number]>(
      byKind.map(([kind, own]) => [kind, [own[0].at, last(own).at]]),
    );
    return {
      label,
      members,
      ranges,
      distinct: inOrder[0].source !== undefined,
      isCapture: isCapture(members[0]),
    };
  });
  const series = groups.filter(({ isCapture }) => !isCapture);
  const instances: Group[][] = [];
  for (const group of series.length > 0 ? series : groups) {
    const machine = machineOf(group);
    const closeness = (instance: Group[]): number =>
      sharedLength(last(instance).label, group.label);
    const [nearest] = instances.toSorted((a, b) => closeness(b) - closeness(a));
    const fits = nearest?.every((other) => machineOf(other) === machine && !overlap(other, group));
    if (fits) nearest.push(group);
    else instances.push([group]);
  }
  const names = shortNames(instances.map(([{ label }]) => label));
  const result = new Array<string>(snapshots.length);
  instances.forEach((instance, i) => {
    for (const { members } of instance) for (const member of members) result[member] = names[i];
  });
  for (const group of series.length > 0 ? groups.filter(({ isCapture }) => isCapture) : []) {
    const name = instanceOfCapture(group, instances, names);
    for (const member of group.members) result[member] = name;
  }
  return result;
}

/** The one instance that the capture's path names or lies beside. Otherwise its machine, if any. */
function instanceOfCapture(capture: Group, instances: Group[][], names: string[]): string {
  const within = (label: string): boolean => `/${capture.label}/`.includes(`/${label}/`);
  const beside = ({ label }: Group): boolean => folderOf(label) === folderOf(capture.label);
  const tests = [
    (i: number) => instances[i].some(({ label }) => label === capture.label),
    (i: number) => within(names[i]) || instances[i].some(({ label }) => within(label)),
    (i: number) =>
      instances[i].some((group) => beside(group) && machineOf(group) === machineOf(capture)),
  ];
  for (const test of tests) {
    const found = [...instances.keys()].filter(test);
    if (found.length === 1) return names[found[0]];
  }
  return machineOf(capture).split('/').at(-1)!;
}

function folderOf(label: string): string {
  return label.slice(0, label.lastIndexOf('/') + 1);
}

/** Leaves out the folders that all labels share. */
function shortNames(labels: string[]): string[] {
  if (labels.length === 1) return [''];
  const paths = labels.map((label) => label.split('/'));
  const differs = (part: string, i: number): boolean =>
    paths.some((other) => other[i] !== part || i === other.length - 1);
  const start = Math.max(0, paths[0].findIndex(differs));
  return paths.map((parts) => parts.slice(start).join('/'));
}

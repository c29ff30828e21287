import { UserError } from '@/lib/util/errors';
import { hasStacks } from './kinds';
import type { SampleType, Snapshot, SnapshotInfo } from './model';

/** Some producers write `goroutines` for Go's `goroutine`. */
function canonical(type: string): string {
  return type === 'goroutines' ? 'goroutine' : type;
}

/** -1 when the snapshot has no such type. */
export function columnOf({ sampleTypes }: SnapshotInfo, type: string): number {
  return sampleTypes.findIndex((entry) => canonical(entry.type) === canonical(type));
}

/** The sample types that `target` has, and `base` too if there is one. Never empty. */
export function sharedTypes(target: Snapshot, base?: Snapshot): SampleType[] {
  if (!hasStacks(target.kind) || (base && !hasStacks(base.kind))) {
    throw new UserError('incomparable', 'Metrics have no stacks. Choose a profile or a dump.');
  }
  if (!base) return target.sampleTypes;
  // A profile with no samples may have been given the wrong one of two kinds that look alike.
  const certain = base.sampleStacks.length > 0 && target.sampleStacks.length > 0;
  const shared = target.sampleTypes.filter(
    ({ type, unit }) => base.sampleTypes[columnOf(base, type)]?.unit === unit,
  );
  if (base.kind !== target.kind && (certain || shared.length === 0)) {
    throw new UserError(
      'incomparable',
      `The base is a ${base.kind} profile and the target is a ${target.kind} profile. Choose two profiles of the same kind.`,
    );
  }
  if (shared.length > 0) return shared;
  const list = ({ sampleTypes }: Snapshot): string =>
    sampleTypes.map(({ type, unit }) => `${type} (${unit})`).join(', ');
  throw new UserError(
    'incomparable',
    `The two profiles have no sample type in common. The base has ${list(base)}. The target has ${list(target)}.`,
  );
}

/** Without `wanted`: memory in use if any is recorded, else the profile's default, as in pprof. */
export function chooseType(target: Snapshot, base?: Snapshot, wanted?: string): SampleType {
  const types = sharedTypes(target, base);
  const named = (name = ''): SampleType | undefined =>
    types.find(({ type }) => canonical(type) === canonical(name));
  if (wanted) {
    const found = named(wanted);
    if (found) return found;
    const names = types.map(({ type }) => type).join(', ');
    throw new UserError(
      'bad_request',
      `There is no sample type "${wanted}". Choose from: ${names}.`,
    );
  }
  const holdsMemory = [target, base].some((side) =>
    side?.values[columnOf(side, 'inuse_space')]?.some((value) => value !== 0),
  );
  const preferred = holdsMemory ? named('inuse_space') : undefined;
  return preferred ?? named(target.defaultType) ?? named('inuse_space') ?? types[types.length - 1];
}

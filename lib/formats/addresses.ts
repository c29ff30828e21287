import { SnapshotBuilder } from '@/lib/profile/builder';
import { stackFrameIds, type Frame, type Snapshot } from '@/lib/profile/model';

/** A file mapped into a process. */
export interface MappedFile {
  path: string;
  start: bigint;
  fileOffset: bigint;
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** An offset into the module's file is the same in every run, which an address is not. */
export function addressFrame(address: bigint, module?: MappedFile): Frame {
  if (!module?.path) return { function: `0x${address.toString(16)}`, file: '', line: 0 };
  const offset = BigInt.asUintN(64, address - module.start + module.fileOffset);
  return {
    function: `${baseName(module.path)}+0x${offset.toString(16)}`,
    file: module.path,
    line: 0,
  };
}

/** Undoes `addressFrame`. With no module, `value` is an address and not an offset. */
export function parseAddressFrame(frame: Frame): { module: string; value: bigint } | null {
  const module = baseName(frame.file);
  const lead = module && `${module}+`;
  const digits = frame.function.slice(lead.length);
  if (!frame.function.startsWith(lead) || !/^0x[\da-f]+$/.test(digits)) return null;
  return { module, value: BigInt(digits) };
}

/** Gives each stack new frames, leaf first. Stacks that become equal merge. */
export function replaceStacks(snapshot: Snapshot, framesOf: (stack: number) => Frame[]): Snapshot {
  const { traits, sampleStacks, sampleTraits, values, goroutines } = snapshot;
  const builder = new SnapshotBuilder(snapshot.sampleTypes);
  const frameIds = new Map<Frame, number>();
  const frameId = (frame: Frame): number => {
    if (!frameIds.has(frame)) frameIds.set(frame, builder.frame(frame));
    return frameIds.get(frame) ?? 0;
  };
  const traitIds = traits.map((each) => builder.traits(each));
  const samples = sampleStacks.map((stack, sample) =>
    builder.add(
      builder.stack(framesOf(stack).map(frameId)),
      values.map((column) => column[sample]),
      traitIds[sampleTraits[sample]],
    ),
  );
  return builder.build(
    snapshot,
    goroutines && { ...goroutines, samples: goroutines.samples.map((sample) => samples[sample]) },
  );
}

/** The address-only frames that the snapshot's samples use. Its table may hold others. */
export function unnamedFrames({ stacks, sampleStacks }: Snapshot): Frame[] {
  const isUnnamed = stacks.frames.map((frame) => frame.line === 0 && !!parseAddressFrame(frame));
  if (!isUnnamed.includes(true)) return [];
  const used = new Set<number>();
  for (const stack of sampleStacks)
    for (const id of stackFrameIds(stacks, stack)) if (isUnnamed[id]) used.add(id);
  return Array.from(used, (id) => stacks.frames[id]);
}

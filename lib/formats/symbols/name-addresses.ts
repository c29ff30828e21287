import { UserError } from '@/lib/util/errors';
import { frameKey, stackFrames, type Frame, type Snapshot } from '@/lib/profile/model';
import { baseName, parseAddressFrame, replaceStacks, unnamedFrames } from '../addresses';
import { goVersionOf } from '../go-version';
import type { Binary } from './binary';

export interface Named {
  /** The snapshot that was given, where nothing was named. */
  snapshot: Snapshot;
  warnings: string[];
  /** The profile's build id is that of a binary. */
  isVerified: boolean;
}

/**
 * In the right program a caller follows a call instruction, unless a signal stopped it there. In
 * another build of it, the runtime's callers may still do so, since the linker puts them first.
 */
const [MOST_STRAY_SHARE, MOST_STRAYS] = [0.01, 1];
const RUNTIME = /^(?:runtime\.|internal\/runtime\/)/;
const INTERRUPTS = /^runtime\.(?:asyncPreempt|sigpanic|systemstack)/;

/** Names the address-only frames that lie in `binaries`. Throws if one is of another build. */
export async function nameAddresses(snapshot: Snapshot, binaries: Binary[]): Promise<Named> {
  const result: Named = { snapshot, warnings: [], isVerified: false };
  const unnamed = unnamedFrames(snapshot);
  if (unnamed.length === 0) return result;
  const { program, buildId } = snapshot;
  const modules = new Set(unnamed.map((frame) => baseName(frame.file)));
  const matching = binaries.find(({ layout }) => layout.buildIds.includes(buildId ?? ''));
  const symbols = new Map<string, Frame[]>();
  for (const binary of binaries) {
    const isLibrary =
      binary.name !== program && (modules.has(binary.name) || /\.so(?:$|\.)/.test(binary.name));
    if (!isLibrary && matching && binary !== matching) continue;
    const standsIn = !isLibrary && (binary === matching || binaries.length === 1);
    const module = standsIn && program ? program : binary.name;
    const isMain = !isLibrary && module === program;
    if (isMain && buildId && !matching && binary.layout.buildIds.length > 0) {
      throw wrongBuild(
        binary,
        `Its build id is ${binary.layout.buildIds[0]}, and the profile of ${program} has ${buildId}.`,
      );
    }
    const addresses = addressesIn(binary, module, unnamed, binary.loadBias(rootsOf(snapshot)));
    const framesAt = await binary.resolve([...addresses.values()]);
    const found = [...addresses].filter(([, address]) => framesAt(address).length > 0);
    // A CPU profile's stacks are taken in a signal handler, and some are unwound wrongly.
    if (binary !== matching && snapshot.kind !== 'cpu')
      checkCalls(binary, snapshot, addresses, framesAt);
    for (const [key, address] of found) symbols.set(key, framesAt(address));
    if (found.length === 0) {
      result.warnings.push(
        `${binary.name} has no function name for any of the addresses. It must be the same build, and not stripped.`,
      );
    } else if (binary !== matching) {
      if (module !== binary.name)
        result.warnings.push(
          `No module is called ${binary.name}, so it is assumed to be a copy of ${program}.`,
        );
      const lack =
        isMain && buildId
          ? `${binary.name} has no build id`
          : `The profile has no build id for ${binary.name}`;
      result.warnings.push(
        `${lack}, so it could not be checked. If it is another build, the names are wrong.`,
      );
    }
  }
  if (symbols.size === 0) return result;
  const named = replaceStacks(snapshot, (stack) => {
    const frames = expand(stackFrames(snapshot.stacks, stack), symbols);
    // Go starts a heap's stacks at the first frame outside the runtime, if they have one.
    const first = frames.findIndex((frame) => !RUNTIME.test(frame.function));
    return snapshot.kind === 'heap' && first > 0 ? frames.slice(first) : frames;
  });
  named.goVersion ??= goVersionOf(named.stacks.frames);
  return { ...result, snapshot: named, isVerified: !!matching };
}

function wrongBuild({ name }: Binary, evidence: string): UserError {
  return new UserError('incomparable', `${name} is not the build that was profiled. ${evidence}`);
}

/** The addresses, in no module, at which stacks start. */
function rootsOf({ stacks, sampleStacks }: Snapshot): number[] {
  const roots = new Set(
    sampleStacks.map((stack) => stacks.frameIds[stacks.offsets[stack + 1] - 1]),
  );
  return [...roots].flatMap((id) => {
    const place = stacks.frames[id] && parseAddressFrame(stacks.frames[id]);
    return place && !place.module ? Number(place.value) : [];
  });
}

/** By `frameKey`. Profiles give offsets into the file and binaries go by address; segments join the two. */
function addressesIn(
  { layout }: Binary,
  module: string,
  frames: Frame[],
  bias: number,
): Map<string, number> {
  const addresses = new Map<string, number>();
  for (const frame of frames) {
    const place = parseAddressFrame(frame);
    if (!place || (place.module && place.module !== module)) continue;
    for (const { offset, address, size } of layout.segments) {
      const within = Number(place.value) - (place.module ? offset : address + bias);
      if (within >= 0 && within < size) addresses.set(frameKey(frame), address + within);
    }
  }
  return addresses;
}

/** With no build id, the code itself can still show that the addresses are another program's. */
function checkCalls(
  binary: Binary,
  { stacks, sampleStacks }: Snapshot,
  addresses: Map<string, number>,
  framesAt: (address: number) => Frame[],
): void {
  const calls = new Map<number, boolean>();
  for (const stack of sampleStacks) {
    const own = stackFrames(stacks, stack).map((frame) => addresses.get(frameKey(frame)));
    own.forEach((address, i) => {
      const callee = own[i - 1];
      // A leaf may be anywhere, and Go marks an inlined call with an address of its own.
      if (
        address === undefined ||
        callee === undefined ||
        repeatsCallers(framesAt(callee), framesAt(address))
      )
        return;
      const isCall = binary.endsCall(address);
      const isInterrupted = INTERRUPTS.test(framesAt(callee)[0]?.function ?? '');
      if (isCall !== undefined && !isInterrupted && !isGoexit(framesAt(address)))
        calls.set(address, isCall);
    });
  }
  const strays = [...calls.values()].filter((isCall) => !isCall).length;
  if (strays > Math.max(MOST_STRAYS, calls.size * MOST_STRAY_SHARE))
    throw wrongBuild(
      binary,
      `${strays} of the profile's ${calls.size} return addresses do not follow a call instruction in that binary.`,
    );
}

function isGoexit(frames: Frame[]): boolean {
  return frames[0]?.function === 'runtime.goexit';
}

/** Whether the next address stands for the function that this one's was inlined into. */
function repeatsCallers(own: Frame[], next: Frame[]): boolean {
  const inner = own.length - next.length;
  return (
    inner > 0 &&
    next.length > 0 &&
    next.every((frame, i) => frameKey(frame) === frameKey(own[inner + i]))
  );
}

/** As in Go's own profiles, each call stands once, and runtime.goexit is left out. */
function expand(frames: Frame[], symbols: Map<string, Frame[]>): Frame[] {
  const named = frames.map((frame) => symbols.get(frameKey(frame)) ?? [frame]);
  return named.flatMap((own, i) => {
    if (i > 0 && isGoexit(own)) return [];
    return repeatsCallers(own, named[i + 1] ?? []) ? own[0] : own;
  });
}

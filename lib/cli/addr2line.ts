import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { UserError } from '@/lib/util/errors';
import { baseName, parseAddressFrame, replaceStacks } from '@/lib/formats/addresses';
import type { ReadResult } from '@/lib/formats/read';
import { frameKey, stackFrames, type Frame, type Snapshot } from '@/lib/profile/model';
import { readSegments } from './elf';

/** What each address of a binary resolved to. A series of files asks for the same ones again. */
const resolvedByBinary = new Map<string, Map<bigint, Frame[]>>();

/** Gives names and lines to the address-only frames that lie in one of `binaries`. */
export async function resolveAddresses(
  result: ReadResult,
  binaries: string[],
): Promise<ReadResult> {
  const snapshots = result.files.flatMap((file) => file.snapshots);
  const unnamed = snapshots.flatMap(({ stacks }) => stacks.frames.filter(parseAddressFrame));
  const modules = new Set(unnamed.map((frame) => baseName(frame.file)));
  const warnings = [...result.warnings];
  const symbols = new Map<string, Frame[]>();
  for (const binary of binaries) {
    let module = baseName(binary);
    const program = snapshots.find((snapshot) => snapshot.program)?.program;
    if (!modules.has(module) && program && modules.has(program) && binaries.length === 1) {
      warnings.push(`No module is called ${module}, so it was taken to be a copy of ${program}.`);
      module = program;
    }
    const found = await resolveModule(binary, module, unnamed);
    found.forEach((frames, key) => symbols.set(key, frames));
    if (found.size === 0 && unnamed.length > 0) {
      warnings.push(`${binary} resolved no address. It must be the same build, and not stripped.`);
    }
  }
  const named = (snapshot: Snapshot): Snapshot =>
    snapshot.stacks.frames.some((frame) => symbols.has(frameKey(frame)))
      ? replaceStacks(snapshot, (stack) =>
          stackFrames(snapshot.stacks, stack).flatMap(
            (frame) => symbols.get(frameKey(frame)) ?? frame,
          ),
        )
      : snapshot;
  const files = result.files.map((file) => ({ ...file, snapshots: file.snapshots.map(named) }));
  return { ...result, files, warnings };
}

async function resolveModule(
  binary: string,
  module: string,
  frames: Frame[],
): Promise<Map<string, Frame[]>> {
  const segments = await readSegments(binary);
  const addresses = new Map<string, bigint>();
  for (const frame of frames) {
    const place = parseAddressFrame(frame);
    if (!place || (place.module && place.module !== module)) continue;
    for (const { offset, address, size } of segments) {
      const within = place.value - (place.module ? offset : address);
      if (within >= 0n && within < size) addresses.set(frameKey(frame), address + within);
    }
  }
  const resolved = resolvedByBinary.get(binary) ?? new Map<bigint, Frame[]>();
  resolvedByBinary.set(binary, resolved);
  const wanted = [...new Set(addresses.values())].filter((address) => !resolved.has(address));
  if (wanted.length > 0) readReply(await addr2line(binary, wanted), module, resolved);
  const entries = [...addresses].map(([key, at]) => [key, resolved.get(at) ?? []] as const);
  return new Map(entries.filter(([, found]) => found.length > 0));
}

function addr2line(binary: string, addresses: bigint[]): Promise<string> {
  return new Promise((done, fail) => {
    const flags = ['-a', '-f', '-i', '-C', '-e', resolve(binary)];
    const child = execFile('addr2line', flags, { maxBuffer: 2 ** 28 }, (error, stdout, stderr) => {
      if (!error) return done(stdout);
      const cause =
        error.code === 'ENOENT'
          ? '--binary needs addr2line, which is not on PATH. Install binutils.'
          : `addr2line could not read ${binary}: ${stderr.trim() || error.message}`;
      fail(new UserError('bad_request', cause));
    });
    // An early exit breaks the pipe, and the callback reports why.
    child.stdin?.on('error', () => {});
    child.stdin?.end(addresses.map((address) => `0x${address.toString(16)}\n`).join(''));
  });
}

/** Each address is followed by a name and a place for every frame there, innermost first. */
function readReply(reply: string, module: string, resolved: Map<bigint, Frame[]>): void {
  const lines = reply.trimEnd().split('\n');
  let frames: Frame[] = [];
  for (let i = 0; i < lines.length; i++) {
    if (/^0x[\da-f]+$/.test(lines[i])) {
      resolved.set(BigInt(lines[i]), (frames = []));
      continue;
    }
    const name = lines[i++];
    const [, file = '??', line = ''] = /^(.*):(\d+|\?)/.exec(lines[i] ?? '') ?? [];
    if (name === '??') continue;
    frames.push({
      function: name,
      file: file === '??' || !file ? module : file,
      line: Number(line) || 0,
    });
  }
}

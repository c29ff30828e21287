import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import tar from 'tar-stream';
import { isUserError, type UserError } from '@/lib/util/errors';
import { DEFAULT_LIMITS, type Limits } from '@/lib/formats/limits';
import { readInput } from '@/lib/formats/read';
import { stackFrames, totalsOf, type Frame, type Snapshot } from '@/lib/profile/model';
import { projectRoot } from '../../support/needs';

export const fixturePath = (name: string) => join(projectRoot, 'test/fixtures/formats', name);
export const fixture = (name: string) => readFileSync(fixturePath(name));
export const fixtureText = (name: string) => fixture(name).toString();

export async function read(input: string | Uint8Array, limits: Partial<Limits> = {}) {
  const bytes = typeof input === 'string' ? Buffer.from(input) : input;
  const result = await readInput(bytes, { limits: { ...DEFAULT_LIMITS, ...limits } });
  const snapshots = result.files.flatMap((file) => file.snapshots);
  return { ...result, snapshots, first: snapshots[0], totals: snapshots.map(totalsOf) };
}

export async function refusal(...args: Parameters<typeof read>): Promise<UserError> {
  const outcome = await read(...args).catch((error: unknown) => error);
  if (isUserError(outcome)) return outcome;
  throw outcome instanceof Error ? outcome : new Error('The input was accepted');
}

export const spell = (frame: Frame) => `${frame.function} ${frame.file}:${frame.line}`;

export function samplesOf(snapshot: Snapshot) {
  return Array.from(snapshot.sampleStacks, (stack, sample) => {
    const frames = stackFrames(snapshot.stacks, stack);
    return {
      ...snapshot.traits[snapshot.sampleTraits[sample]],
      frames: frames.map(spell),
      names: frames.map((frame) => frame.function),
      values: snapshot.values.map((column) => column[sample]),
    };
  });
}

export function sampleIn(snapshot: Snapshot, name: string) {
  const sample = samplesOf(snapshot).find(({ names }) => names.includes(name));
  if (!sample) throw new Error(`No stack holds ${name}`);
  return sample;
}

/** All that a wrapping must leave unchanged. */
export function contentOf(snapshot: Snapshot) {
  const { kind, metrics, goroutines } = snapshot;
  return { kind, metrics, samples: samplesOf(snapshot), goroutines };
}

/** The line of the recorded program that holds `code`. */
export function zooLine(code: string): number {
  return (
    fixtureText('programs/zoo/main.go')
      .split('\n')
      .findIndex((line) => line.includes(code)) + 1
  );
}

export function goroutineText(id: number, status: string, name = 'main.work'): string {
  return `goroutine ${id} [${status}]:\n${name}(0x1)\n\t/app/main.go:10 +0x1d\ncreated by main.main in goroutine 1\n\t/app/main.go:5 +0x2a\n\n`;
}

export const NINE = Date.parse('2026-03-02T09:00:00Z');

export type Files = Record<string, Uint8Array>;

export async function tarOf(files: Files): Promise<Buffer> {
  const pack = tar.pack();
  pack.entry({ name: 'pod', type: 'directory' });
  pack.entry({ name: 'link', type: 'symlink', linkname: '/etc/hostname' });
  for (const [name, bytes] of Object.entries(files))
    pack.entry({ name, mtime: new Date(NINE) }, Buffer.from(bytes));
  pack.finalize();
  return buffer(pack as never);
}

import { createReadStream, readFileSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Option } from 'commander';
import { isUserError, UserError } from '@/lib/util/errors';
import { limitError, readLimits, type Limits } from '@/lib/formats/limits';
import type { ReadResult } from '@/lib/formats/read';
import { IMAGE_HEAD_BYTES, memoryImageRefusal } from '@/lib/model/memory-image';
import { onDisk } from './on-disk';
import { readTraceFile } from './trace-file';

const STDIN = '-';

export interface Input {
  /** As the user gave it, or below a folder that they gave. `-` is standard input. */
  path: string;
  bytes: Uint8Array;
  modifiedAt: number | null;
}

export interface InputPath {
  path: string;
  /** Found in a folder, not named by the user, so it may well be unrelated. */
  inFolder: boolean;
}

/** What `binaryOption` adds to a command's options. */
export interface InputOptions {
  binary?: string[];
}

export function binaryOption(): Option {
  return new Option(
    '--binary <file>',
    'use this program or library to turn addresses into function names (repeatable)',
  ).argParser((file, files: string[] = []) => [...files, file]);
}

export function environmentLimits(): Limits {
  return readLimits(process.env);
}

export function displayName(path: string): string {
  return path === STDIN ? 'standard input' : path;
}

/** Expands folders, in natural order and without hidden entries. Nothing is read yet. */
export async function listInputs(paths: string[]): Promise<InputPath[]> {
  const found: InputPath[] = [];
  for (const path of paths) {
    if (path === STDIN || !(await onDisk(path, (file) => stat(file))).isDirectory()) {
      found.push({ path, inFolder: false });
      continue;
    }
    const before = found.length;
    await walk(path, found, new Set());
    if (found.length === before) throw new UserError('empty_file', `${path}: The folder is empty.`);
  }
  return found;
}

async function walk(folder: string, found: InputPath[], visited: Set<string>): Promise<void> {
  const real = await onDisk(folder, (path) => realpath(path));
  if (visited.has(real)) return;
  visited.add(real);
  const names = await onDisk(folder, (path) => readdir(path));
  names.sort(new Intl.Collator('en', { numeric: true }).compare);
  for (const name of names.filter((each) => !each.startsWith('.'))) {
    const path = join(folder, name);
    // A dangling link is listed, so that reading it names the fault.
    const entry = await stat(path).catch(() => null);
    if (entry?.isDirectory()) await walk(path, found, visited);
    else if (!entry || entry.isFile()) found.push({ path, inFolder: true });
  }
}

/** One file's bytes, or those of standard input for `-`. */
export async function loadInput(path: string, limits = environmentLimits()): Promise<Input> {
  if (path === STDIN) return { path, bytes: await readStdin(limits), modifiedAt: null };
  const entry = await onDisk(path, (file) => stat(file));
  if (entry.isDirectory())
    throw new UserError('bad_request', `${path}: This is a folder, not a file.`);
  if (entry.size > limits.uploadBytes) {
    // Raising the limit would not help with a core.
    const head = createReadStream(path, { end: IMAGE_HEAD_BYTES });
    const refusal = memoryImageRefusal(await onDisk(path, () => buffer(head)));
    throw refusal
      ? aboutPath(path, new UserError('unknown_format', refusal))
      : tooLarge(path, limits);
  }
  if (entry.isFile()) {
    // The promise API would go to the thread pool and back for every 512 KiB.
    const bytes = await onDisk(path, async (file) => readFileSync(file));
    return { path, bytes, modifiedAt: Math.round(entry.mtimeMs) };
  }
  // A pipe, as from `<(curl …)`, has no size to check beforehand.
  const bytes = await onDisk(path, (pipe) => drain(createReadStream(pipe), pipe, limits));
  return { path, bytes, modifiedAt: null };
}

/** Loads and reads one input, and applies `--binary`. An error's message starts with the path. */
export async function readPath(
  path: string,
  options: InputOptions = {},
): Promise<Omit<Input, 'bytes'> & ReadResult> {
  const limits = environmentLimits();
  const withPath = (error: unknown): never => {
    throw isUserError(error) ? aboutPath(path, error) : error;
  };
  const trace = path !== STDIN && (await readTraceFile(path).catch(withPath));
  if (trace) return { path, ...trace };
  const [input, { readInput }] = await Promise.all([
    loadInput(path, limits),
    import('@/lib/formats/read'),
  ]);
  const result = await readInput(input.bytes, { name: path, limits }).catch(withPath);
  if (!options.binary?.length) return { ...input, ...result };
  const { resolveAddresses } = await import('./binaries');
  return { ...input, ...(await resolveAddresses(result, options.binary)) };
}

function readStdin(limits: Limits): Promise<Uint8Array> {
  if (process.stdin.readableEnded) {
    throw new UserError('bad_request', 'Standard input can be read only once.');
  }
  return drain(process.stdin, STDIN, limits);
}

async function drain(stream: AsyncIterable<Buffer>, path: string, limits: Limits): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > limits.uploadBytes) throw tooLarge(path, limits);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

function tooLarge(path: string, limits: Limits): UserError {
  return aboutPath(path, limitError(limits, 'uploadBytes', 'The size of the input in bytes'));
}

function aboutPath(path: string, { code, message }: UserError): UserError {
  return new UserError(code, `${displayName(path)}: ${message}`);
}

import { InvalidArgumentError, type Command } from 'commander';
import type { HoldersCapture } from '@/lib/model/holders';
import { UserError } from '@/lib/util/errors';

export const DEFAULT_MAX_PAUSE_MS = 5000;
const DEFAULT_ROWS = 15;

export function register(program: Command): void {
  program
    .command('holders')
    .description('show which variables hold the memory of a Go process, core or heap dump')
    .argument(
      '[file]',
      "an ELF core, a file from debug.WriteHeapDump, a saved capture, or goref's output",
    )
    .option('--pid <pid>', 'the running process to read (it is paused briefly)', parsePid)
    .option(
      '--binary <file>',
      'the program, or an unstripped build of it; may be given twice',
      (path: string, earlier: string[] = []) => [...earlier, path],
    )
    .option('--site <regex>', 'count only memory that was allocated by a function that matches')
    .option(
      '--max-pause <time>',
      'cancel if the process would be paused for longer than this (default: 5s)',
      parsePause,
    )
    .option(
      '--top <n>',
      `how many holders to list, or 0 for all (default: ${DEFAULT_ROWS})`,
      parseRows,
    )
    .option('--base <file>', 'compare with this earlier capture, core or dump, and list what grew')
    .option('--output <file>', 'also save the result to this file as JSON')
    .option('--json', 'print the result as JSON')
    .action((path: string | undefined, options: Options) => run(path, options).finally(collect));
}

export function parsePid(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a process id.');
  return Number(text);
}

/** In milliseconds. */
export function parsePause(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)(ms|s|m)$/.exec(text) ?? [];
  if (!(Number(amount) > 0)) throw new InvalidArgumentError('Give a time such as 500ms or 2s.');
  return Number(amount) * (unit === 'ms' ? 1 : unit === 's' ? 1000 : 60_000);
}

function parseRows(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number, or 0 for all.');
  return Number(text) || Infinity;
}

interface Options {
  pid?: number;
  binary?: string[];
  site?: string;
  base?: string;
  maxPause?: number;
  top?: number;
  output?: string;
  json?: boolean;
}

async function run(path: string | undefined, options: Options): Promise<void> {
  const { describeHolders } = await import('./memory/text');
  const { checkWritable, writeOutput } = await import('./memory/files');
  // Before the process is stopped, so that a slip costs it nothing.
  if (options.output) checkWritable(options.output);
  const base = options.base && (await take(options.base, { ...options, pid: undefined }));
  const capture = await take(path, options);
  const json = JSON.stringify(capture);
  const rows = options.top ?? DEFAULT_ROWS;
  try {
    if (base)
      console.log(
        (await import('./text/capture-text')).comparison(
          { base, target: capture },
          rows,
          options.json,
        ),
      );
    else console.log(options.json ? json : describeHolders(capture, rows));
  } finally {
    if (options.output) writeOutput(options.output, `${json}\n`);
  }
}

async function take(path: string | undefined, options: Options): Promise<HoldersCapture> {
  const { pid, binary: binaries = [], site, maxPause = DEFAULT_MAX_PAUSE_MS } = options;
  if ((path === undefined) === (pid === undefined)) {
    throw new UserError('bad_request', 'Give either --pid, or a core or a heap dump.');
  }
  const { summarise } = await import('@/lib/heap/summarise');
  const { progressOf } = await import('./memory/text');
  // A bad pattern is refused before the process is stopped.
  if (site !== undefined) (await import('@/lib/heap/site')).siteMatcher(site);
  const source =
    pid === undefined
      ? await (await import('./memory/files')).readMemoryFile(path!, binaries)
      : await (await import('./memory/process')).readProcess(pid, binaries, maxPause);
  if ('format' in source) return (await import('./files/saved-capture')).withSite(source, site);
  const figures = pid && (await (await import('@/lib/collect/agent/process')).watchProcess(pid)());
  const start = figures ? figures.start_time_seconds : undefined;
  const { image, ...facts } = source;
  return {
    ...summarise(image, { ...facts, site, onProgress: progressOf('Following pointers') }),
    ...(start && { processStartedAt: new Date(start * 1000).toISOString() }),
  };
}

/**
 * At its exit, Node.js 20 waits for the compiler's threads. After large buffers those may in turn
 * be waiting for a collection, which never comes. One collection now leaves them room.
 */
async function collect(): Promise<void> {
  (await import('node:v8')).setFlagsFromString('--expose-gc');
  (await import('node:vm')).runInNewContext('gc()');
}

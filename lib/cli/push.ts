import { statSync } from 'node:fs';
import { Option, type Command } from 'commander';
import type { UploadReply } from '@/lib/collect/upload';
import {
  groupKeyOf,
  placeFiles,
  type Located,
  type Placement,
} from '@/lib/profile/placing/instances';
import { isUserError, UserError } from '@/lib/util/errors';
import { plural, printable } from '@/lib/util/display';
import { displayName, environmentLimits, listInputs, loadInput, readPath } from './files/inputs';
import { sendFile, type UploadDestination } from './upload/send';

interface Options extends UploadDestination {
  service: string;
  instance?: string;
  serviceVersion?: string;
  at?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('push')
    .description('upload files, folders and archives to a server')
    .argument('<path...>', 'files or folders, or - for standard input')
    .requiredOption('--url <url>', 'the URL of the Leakscope server')
    .requiredOption('--service <name>', 'the service that the files belong to')
    .option('--instance <name>', 'the pod or host that the files came from')
    .option('--service-version <version>', 'the version of the service')
    .option('--at <time>', 'the capture time, which overrides any time in the files')
    .addOption(
      new Option('--token <token>', 'the access token, if the server requires one').env(
        'LEAKSCOPE_TOKEN',
      ),
    )
    .option('--json', "print the server's reply as JSON")
    .action(push);
}

async function push(paths: string[], options: Options): Promise<void> {
  const { service, instance, serviceVersion: version, at } = options;
  const { refuseMemoryImages } = await import('@/lib/formats/read');
  const all: UploadReply = { service, snapshots: [], warnings: [], errors: [] };
  let namedFileFailed = false;
  const inputs = await listInputs(paths);
  const placed = await placeInputs(inputs.map(({ path }) => path));
  for (const [i, { path, inFolder }] of inputs.entries()) {
    const about = (text: string): string => `${displayName(path)}: ${text}`;
    try {
      const { bytes, modifiedAt } = await loadInput(path);
      await refuseMemoryImages(bytes, environmentLimits());
      const name = path === '-' ? undefined : path;
      const modified = modifiedAt === null ? undefined : new Date(modifiedAt).toISOString();
      const labels = {
        instance: instance ?? placed[i]?.instance,
        version: version ?? placed[i]?.version,
      };
      const query = { service, ...labels, at, name, modifiedAt: modified };
      const reply = await sendFile(options, query, bytes);
      all.snapshots = all.snapshots.concat(reply.snapshots);
      all.warnings = all.warnings.concat(reply.warnings.map(about));
    } catch (error) {
      // Only a fault of the file's own lets the rest of the batch go on.
      if (!isUserError(error) || ![413, 422].includes(error.status)) throw error;
      all.errors.push({ file: path, code: error.code, message: error.message });
      all.warnings.push(error.message.startsWith(path) ? error.message : about(error.message));
      namedFileFailed ||= !inFolder;
    }
  }
  if (all.snapshots.length === 0) throw new UserError(all.errors[0].code, all.warnings.join('\n'));
  for (const warning of all.warnings) console.error(printable(warning));
  console.log(options.json ? JSON.stringify(all) : describe(all, options.url));
  if (namedFileFailed) process.exitCode = 2;
}

/** Which process wrote each file, as `analyze` would tell. Files that cannot be read say nothing. */
async function placeInputs(paths: string[]): Promise<Partial<Placement>[]> {
  if (new Set(paths.map(groupKeyOf)).size < 2) return [];
  const { locateSnapshots, placeOnly } = await import('@/lib/formats/locate');
  const files: Located[][] = [];
  for (const path of paths) {
    // Standard input and pipes can be read only once.
    const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
    const read = isFile ? await readPath(path).catch(() => null) : null;
    const hints = { name: path, modifiedAt: read?.modifiedAt, now: Date.now() };
    files.push(locateSnapshots(read?.files ?? [], hints).map(placeOnly));
  }
  return placeFiles(files);
}

function describe({ service, snapshots }: UploadReply, url: string): string {
  const repeats = snapshots.filter(({ duplicate }) => duplicate).length;
  const stored = `Stored ${plural(snapshots.length - repeats, 'snapshot')}`;
  const link = `${url.replace(/\/+$/, '')}/services/${encodeURIComponent(service)}`;
  return `${stored}${repeats > 0 ? ` (${repeats} were there already)` : ''}.\n${link}`;
}

import type { Command } from 'commander';
import { totalsOf } from '@/lib/profile/model';
import { binaryOption, readPath, type InputOptions } from './files/inputs';

export function register(program: Command): void {
  program
    .command('inspect')
    .description(
      'show what a file contains: its snapshots, their totals and the lines with the largest values',
    )
    .argument('<file>', 'a profile, dump, log or archive, or - for standard input')
    .option('--json', 'print the result as JSON')
    .addOption(binaryOption())
    .action(inspect);
}

async function inspect(path: string, options: InputOptions & { json?: boolean }): Promise<void> {
  const result = await readPath(path, options);
  if (!options.json) {
    const { inspectReport } = await import('./text/inspect-report');
    return console.log(inspectReport(result));
  }
  const snapshots = result.files.flatMap((file) =>
    file.snapshots.map((snapshot) => ({
      kind: snapshot.kind,
      capturedAt: snapshot.capturedAt === null ? null : new Date(snapshot.capturedAt).toISOString(),
      totals: totalsOf(snapshot),
      format: snapshot.format,
      entry: file.entry ?? undefined,
      source: snapshot.source,
      goVersion: snapshot.goVersion,
      deltaTypes: snapshot.deltaTypes,
      omitted: snapshot.omitted,
    })),
  );
  const { warnings, skipped } = result;
  console.log(JSON.stringify({ snapshots, warnings, skipped }, null, 2));
}

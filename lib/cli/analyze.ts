import type { Command } from 'commander';
import { binaryOption } from './files/inputs';
import { addVerdictOptions, openVerdict, printWarning, type VerdictOptions } from './judge/verdict';

export function register(program: Command): void {
  const command = program
    .command('analyze')
    .description(
      'find leaks in saved profiles: the line that leaks, the time left until the memory limit, and how to fix it',
    )
    .argument('<paths...>', 'files, folders or archives from one service, or - for standard input');
  addVerdictOptions(command).addOption(binaryOption()).action(run);
}

async function run(paths: string[], options: VerdictOptions): Promise<void> {
  const printVerdict = await openVerdict(options);
  const { digests, warnings } = await (
    await import('./files/read-series')
  ).readSeries(paths, options);
  warnings.forEach(printWarning);
  await printVerdict(digests, warnings);
}

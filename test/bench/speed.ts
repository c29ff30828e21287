import { cpus, loadavg, totalmem } from 'node:os';
import { Argument, Command } from 'commander';
import { formatBytes } from '@/lib/util/display';
import { go } from './speed/inputs';
import type { Result, Row } from './speed/result';
import { browserFlame } from './speed/rows/browser-flame';
import { dayDisk } from './speed/rows/day-disk';
import { dayFlame } from './speed/rows/day-flame';
import { dayVerdict } from './speed/rows/day-verdict';
import { diffCommand } from './speed/rows/diff-command';
import { diffHttp } from './speed/rows/diff-http';
import { dump } from './speed/rows/dump';
import { firstMinute } from './speed/rows/first-minute';
import { fleet, smallContainer } from './speed/rows/fleet';
import { holders, holdersScale } from './speed/rows/holders';
import { push } from './speed/rows/push';
import { servicePage } from './speed/rows/service-page';
import { sizing } from './speed/rows/sizing';
import { soak } from './speed/rows/soak';
import { targets } from './speed/rows/targets';
import { trace } from './speed/rows/trace';

const ROWS: Record<string, Row> = {
  'diff-command': diffCommand,
  'diff-http': diffHttp,
  'day-flame': dayFlame,
  dump,
  trace,
  'day-verdict': dayVerdict,
  'day-disk': dayDisk,
  'service-page': servicePage,
  'first-minute': firstMinute,
  push,
  fleet,
  'small-container': smallContainer,
  targets,
  'browser-flame': browserFlame,
  holders,
  'holders-scale': holdersScale,
  soak,
  sizing,
};

function line(cells: string[]): string {
  return `| ${cells.join(' | ')} |`;
}

function resultLine({ work, ours, peer = '', ratio = '', target = '', holds }: Result): string {
  return line([work, ours, peer, ratio, holds === false ? `${target}: **missed**` : target]);
}

const program = new Command('bench')
  .description('Measures the built Leakscope against its peers, and prints a Markdown table.')
  .addArgument(new Argument('[rows...]', 'only these').choices(Object.keys(ROWS)))
  .parse();

const machine = `${cpus().length} cores of ${cpus()[0].model}, ${formatBytes(totalmem())}`;
const tools = `Node.js ${process.version}, ${go(['env', 'GOVERSION'])}`;
console.log(`${machine}, load ${loadavg()[0]}; ${tools}\n`);
const heading = ['Work', 'Leakscope', 'Peer', 'Ratio', 'Target'];
console.log(`${line(heading)}\n${line(heading.map(() => '---'))}`);
for (const name of program.args.length > 0 ? program.args : Object.keys(ROWS)) {
  for (const result of await ROWS[name]()) console.log(resultLine(result));
}

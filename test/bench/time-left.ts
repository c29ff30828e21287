/** Lets real Go processes run to a memory limit, and scores the time left that was forecast. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import pLimit from 'p-limit';
import { projectRoot } from '@/test/support/needs';
import { GOGCS, LEAKS, quietCases, steppedCases, type Case } from './time-left/cases';
import { buildLeaker, record, type Recording } from './time-left/record';
import { printScores } from './time-left/print';
import { judge, VIEWS } from './time-left/score';
import { scoreServers } from './time-left/servers';

const { values: options } = parseArgs({
  options: {
    /** Each draws other sizes and paces. The forecast was tuned on 1 and 2. */
    seeds: { type: 'string', default: '101,102,103' },
    /** Services that seldom collect, in real time. It takes about half an hour. */
    quiet: { type: 'boolean' },
    /** Score the last recordings of these seeds, where there are any. */
    reuse: { type: 'boolean' },
    /** Score this folder of recorded servers, and run nothing. */
    servers: { type: 'string' },
  },
});

if (options.servers) {
  await scoreServers(options.servers);
  process.exit();
}

const binary = await buildLeaker();
const cacheDir = join(projectRoot, '.cache/time-left');
mkdirSync(cacheDir, { recursive: true });

async function recordingOf(setting: Case): Promise<Recording> {
  const path = join(cacheDir, `${setting.seed}.json`);
  if (options.reuse && existsSync(path)) return JSON.parse(readFileSync(path, 'utf8'));
  const recording = await record(binary, setting);
  writeFileSync(path, JSON.stringify(recording));
  return recording;
}

const cases = options.seeds
  .split(',')
  .map(Number)
  .flatMap(options.quiet ? quietCases : steppedCases);
const recordings = await pLimit(options.quiet ? cases.length : 2).map(cases, recordingOf);

const GROUPS: [string, (setting: Case) => boolean][] = [
  ['all', () => true],
  ['all but map', (each) => each.leak !== 'map'],
  ...LEAKS.map((leak): (typeof GROUPS)[number] => [leak, (each) => each.leak === leak]),
  ...GOGCS.map((gogc): (typeof GROUPS)[number] => [`GOGC=${gogc}`, (each) => each.gogc === gogc]),
  ['GOMEMLIMIT', (each) => each.softLimit !== null],
  ['no GOMEMLIMIT', (each) => each.softLimit === null],
  ['GOGC=100 alone', (each) => each.gogc === 100 && each.softLimit === null],
];

for (const [name, view] of Object.entries(VIEWS)) {
  const all = recordings.flatMap((recording) => judge(recording, view));
  printScores(
    name,
    GROUPS.map(([group, holds]) => [group, all.filter((each) => holds(each.case))]),
  );
}

/** Records real Go servers from Debian's packages, and scores the verdicts and alerts on them. */
import { join } from 'node:path';
import { Command } from 'commander';
import { alertFault, verdictFault } from '@/test/gate/faults';
import { listRuns, readRun } from '@/test/gate/runs';
import { projectRoot } from '@/test/support/needs';
import { table } from './accuracy/print';
import { recordServers } from './servers/record';

const { folder, minutes, interval, only, record } = new Command('bench:servers')
  .option('--minutes <count>', 'how long to record', Number, 30)
  .option('--interval <seconds>', 'the time between polls', Number, 10)
  .option('--only <names...>', 'record only these runs or servers')
  .option('--folder <path>', 'where the runs are kept', join(projectRoot, '.cache/server-runs'))
  .option('--no-record', 'score what the folder already holds')
  .parse()
  .opts();

if (record) await recordServers({ folder, minutes, intervalSeconds: interval, only });

const scores = [];
for (const name of listRuns(folder)) {
  const { truth, digests } = await readRun(join(folder, name));
  const [verdict, alert] = [verdictFault(truth, digests), alertFault(truth, digests)];
  scores.push({ name, ...truth, verdict, alert });
  if (verdict || alert) console.log(`${name}: ${[verdict, alert].filter(Boolean).join('; ')}`);
}
const rows = [false, true].flatMap((heldOut) =>
  [true, false].map((leak) => {
    const own = scores.filter((each) => !!each.heldOut === heldOut && each.leak === leak);
    const right = (check: 'verdict' | 'alert') => own.filter((each) => !each[check]).length;
    const group = [heldOut ? 'held out' : 'tuned on', leak ? 'leaking' : 'healthy'];
    return [...group, ...[own.length, right('verdict'), right('alert')].map(String)];
  }),
);
console.log(table([['servers', 'form', 'runs', 'right verdict', 'right alerts'], ...rows]));

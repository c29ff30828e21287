/** Replays the accuracy benchmark's recordings through the default rule, and counts its alerts. */
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { replay } from '@/lib/alerts/replay';
import { GIB } from '@/test/gate/faults';
import { readRun } from '@/test/gate/runs';
import { listScenarios } from '@/test/support/leaklab';
import { table } from './accuracy/print';
import { casesOf, recordingOf, type Form } from './accuracy/recordings';

/** A leak is given the highest RSS of its run as its limit, so it reaches it within the recording. */
const TRIALS: [form: Form, limit: string, bytes: (peakRss: number) => number | undefined][] = [
  ['leaking', 'its peak RSS', (peak) => peak],
  ['fixed', '1 GiB', () => GIB],
  ['healthy', 'none', () => undefined],
  ['healthy', '1 GiB', () => GIB],
  ['healthy', 'twice its peak RSS', (peak) => 2 * peak],
];

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '3' },
    'first-seed': { type: 'string', default: '1' },
  },
});
const cases = casesOf(await listScenarios(), Number(values.seeds), Number(values['first-seed']));
const counts = TRIALS.map(() => [] as number[]);
const wrong: string[] = [];
for (const each of cases) {
  const { truth, digests } = await readRun(dirname((await recordingOf(each, false)).profilesDir));
  TRIALS.forEach(([form, limit, bytes], trial) => {
    if (form !== each.form) return;
    const { length } = replay(digests, { memoryLimitBytes: bytes(truth.peakRssBytes!) }).alerts;
    counts[trial].push(length);
    if (length === Number(truth.leak)) return;
    wrong.push(`${each.scenario.name}.${each.seed} (${form}, limit: ${limit}): ${length} alerts`);
  });
}
const rows = TRIALS.map(([form, limit], trial) => {
  const having = (test: (alerts: number) => boolean) => counts[trial].filter(test).length;
  const cells = [having(() => true), having((n) => n === 1), having((n) => n > 1)];
  return [form, limit, ...cells.map(String)];
});
console.log(table([['form', 'limit', 'runs', 'one alert', 'several'], ...rows]));
console.log(wrong.join('\n'));

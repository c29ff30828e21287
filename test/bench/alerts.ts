/** Replays the accuracy benchmark's recordings as live polls, and counts what a channel would hear. */
import { parseArgs } from 'node:util';
import { analyze } from '@/lib/detect/analyze';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, type Digest } from '@/lib/detect/input/digest';
import { Watch } from '@/test/support/alerts';
import { listScenarios } from '@/test/support/leaklab';
import { readMoments } from './accuracy/judge';
import { table } from './accuracy/print';
import { casesOf, recordingOf } from './accuracy/recordings';

interface Outcome {
  name: string;
  form: string;
  saidLeak: boolean;
  alerts: number;
  firstAlert: number | undefined;
}

async function replay(profilesDir: string): Promise<Omit<Outcome, 'name' | 'form'>> {
  const [service, catalog, digests] = [new Watch(), new SourceCatalog(), [] as Digest[]];
  let [saidLeak, firstAlert] = [false, undefined as number | undefined];
  const moments = await readMoments(profilesDir, true);
  for (const [index, { at, ...snapshots }] of moments.entries()) {
    for (const snapshot of Object.values(snapshots)) {
      digests.push(digest(snapshot, { id: `${snapshot.kind}-${at}`, at }, catalog));
    }
    const report = analyze(digests);
    service.now = service.dataAt = at;
    service.judge(report);
    saidLeak ||= report.verdict === 'leak';
    if (service.heard.length > 0) firstAlert ??= index + 1;
  }
  const alerts = service.heard.filter((line) => line.startsWith('firing')).length;
  return { saidLeak, alerts, firstAlert };
}

function summary(form: string, outcomes: Outcome[]): string[] {
  const count = (test: (outcome: Outcome) => boolean) => outcomes.filter(test).length;
  const firsts = outcomes.flatMap(({ firstAlert }) => firstAlert ?? []).sort((a, b) => a - b);
  return [
    form,
    outcomes.length,
    count(({ saidLeak }) => saidLeak),
    count(({ alerts }) => alerts === 1),
    count(({ alerts }) => alerts > 1),
    firsts[firsts.length >> 1] ?? '',
  ].map(String);
}

const { values } = parseArgs({ options: { seeds: { type: 'string', default: '3' } } });
const outcomes: Outcome[] = [];
for (const each of casesOf(await listScenarios(), Number(values.seeds))) {
  const { profilesDir } = await recordingOf(each, false);
  const name = `${each.scenario.name}.${each.seed}`;
  outcomes.push({ name, form: each.form, ...(await replay(profilesDir)) });
}
const head = ['form', 'runs', 'ever judged a leak', 'one alert', 'several', 'median poll of alert'];
const rows = ['leaking', 'fixed', 'healthy'].map((form) =>
  summary(
    form,
    outcomes.filter((outcome) => outcome.form === form),
  ),
);
const wrong = outcomes.filter(({ form, alerts }) => alerts !== Number(form === 'leaking'));
console.log(table([head, ...rows]));
for (const { name, form, alerts } of wrong) console.log(`${name} (${form}): ${alerts} alerts`);

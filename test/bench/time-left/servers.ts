import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSeries } from '@/lib/cli/files/read-series';
import { printScores } from './print';
import { judgeRun, type Ratios } from './score';

/** Scores the leaking runs in a folder of recorded servers, each with its peak RSS as the limit. */
export async function scoreServers(folder: string): Promise<void> {
  const runs: { name: string; heldOut: boolean; judgements: { ratios: Ratios }[] }[] = [];
  for (const name of readdirSync(folder)) {
    const truthPath = join(folder, name, 'truth.json');
    const { leak, heldOut } = existsSync(truthPath) && JSON.parse(readFileSync(truthPath, 'utf8'));
    if (!leak) continue;
    const { digests } = await readSeries([join(folder, name, 'profiles')], {});
    digests.sort((a, b) => a.at - b.at);
    const peak = Math.max(...digests.map(({ metrics }) => metrics.rss_bytes ?? 0));
    const end = digests.find(({ metrics }) => metrics.rss_bytes === peak);
    if (!end) console.log(`${name} has no figure for RSS, so it is not scored.`);
    else
      runs.push({
        name,
        heldOut,
        judgements: judgeRun(digests, end.at, peak).map((ratios) => ({ ratios })),
      });
  }
  const pooled = (heldOut: boolean) =>
    runs.filter((run) => !!run.heldOut === heldOut).flatMap((run) => run.judgements);
  printScores('real servers', [
    ['tuned on', pooled(false)],
    ['held out', pooled(true)],
    ...runs.map(({ name, judgements }): [string, typeof judgements] => [name, judgements]),
  ]);
}

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hoursWords } from '@/lib/detect/findings/words';
import { alertOf } from '../support/fresh-leak';
import { eventually, runCli, scratchDir, type Server } from '../support/server';
import { follow, verdict } from './dashboard-helpers';
import { expect, test } from './fixtures';

const MIB = 1024 * 1024;
const MINUTES = 30;

/** A live heap that gains 4 MiB a minute at GOGC=100, under a GOMEMLIMIT of 400 MiB. */
function metricsPage(minute: number): string {
  const live = (20 + 4 * minute) * MIB;
  const series = {
    go_gc_heap_live_bytes: live,
    go_memstats_heap_alloc_bytes: 1.5 * live,
    go_memstats_next_gc_bytes: 2 * live,
    go_memstats_heap_sys_bytes: 2 * live,
    go_memstats_heap_released_bytes: 0,
    go_memstats_sys_bytes: 2 * live + 8 * MIB,
    process_resident_memory_bytes: 2 * live + 16 * MIB,
    go_gc_gogc_percent: 100,
    go_gc_gomemlimit_bytes: 400 * MIB,
  };
  return Object.entries(series)
    .map(([name, value]) => `${name} ${value}\n`)
    .join('');
}

/** Uploads the pages, and gives the folder that holds them too. */
async function leak(server: Server): Promise<string> {
  const folder = scratchDir();
  const end = Math.floor(Date.now() / 1000) * 1000;
  for (let minute = 0; minute <= MINUTES; minute++) {
    const at = new Date(end - (MINUTES - minute) * 60_000).toISOString().replace('.000', '');
    const path = join(folder, `metrics-${at.replaceAll(':', '-')}.txt`);
    writeFileSync(path, metricsPage(minute));
    await server.upload(path, { service: 'api', at, instance: 'pod-1' });
  }
  return folder;
}

const LIMITS = [
  // 140 MiB is live, and the runtime has 8 MiB. Another 8 MiB is outside Go.
  { kind: 'soft', limit: null, words: '400 MiB soft limit (GOMEMLIMIT)', minutes: (400 - 148) / 4 },
  { kind: 'hard', limit: 450 * MIB, words: '450 MiB limit', minutes: (450 - 156) / 4 },
];

test('every place gives the same time, to a soft limit and then to a hard one', async ({
  page,
  server,
}) => {
  const folder = await leak(server);
  for (const { kind, limit, words, minutes } of LIMITS) {
    await server.api('PATCH', '/api/v1/services/api', { memoryLimitBytes: limit });
    const { hours } = (await server.get('/api/v1/services/api/findings')).timeToLimit;
    expect((60 * hours) / minutes).toBeCloseTo(1, 1);
    const time = hoursWords(hours);
    const sentence = `${words} will be reached in about ${time}`;
    const short = kind === 'soft' ? `${time} to the soft limit` : time;

    const flags = limit ? ['--memory-limit', `${limit}`] : [];
    const { stdout } = await runCli(['analyze', folder, ...flags]);
    expect(stdout.replace(/\s+/g, ' ')).toContain(sentence);
    await eventually(
      'the figure in the alert',
      async () => (await alertOf(server, 'api')).timeToLimit?.hours === hours,
    );
    const scrape = (await server.api('GET', '/metrics')).bytes.toString();
    expect(scrape).toContain(`time_to_limit_seconds{service="api"} ${hours * 3600}\n`);
    expect(scrape).toContain(
      `memory_limit_bytes{service="api",kind="${kind}"} ${limit ?? 400 * MIB}\n`,
    );

    await page.goto('/');
    await expect(page.getByRole('cell', { name: short, exact: true })).toBeVisible();
    await page.goto('/services/api');
    await expect(verdict(page)).toContainText(sentence);
    await expect(verdict(page)).toContainText(`Time left${short} (`);
    await expect(page.getByRole('listitem').filter({ hasText: sentence })).toBeVisible();
    await follow(page, 'Evidence and fix');
    await expect(page.getByRole('main')).toContainText(`Time left${short} (`);
    await page.goto('/alerts');
    await expect(page.getByRole('main')).toContainText(sentence);
  }
});

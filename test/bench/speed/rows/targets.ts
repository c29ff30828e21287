import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatBytes, formatCount } from '@/lib/util/display';
import { eventually, scratchDir, startServer, type Server } from '@/test/support/server';
import { SERVICE_PAGE_IS_DRAWN, timeOpening, withPage } from '../browser';
import { goroutineDump, weekOfPolls } from '../inputs';
import { peakBytesOf, percentile, untilIdle } from '../measure';
import { countMissed, startReplay } from '../replay';
import { atMost, timeText, type Row } from '../result';
import { MINUTE_MS, seedInstances, withStore } from '../seed';

const FLEET = { targets: 500, instancesAService: 20, intervalSeconds: 60 };
const HISTORY_MINUTES = 60;
const UPLOADING_MS = 2 * MINUTE_MS;
const GOROUTINES_IN_100_MB = 230_000;

/** The document and the API requests that Chromium makes for a polled service's page. */
function pageRequests(server: Server): Promise<string[]> {
  return withPage(async (page) => {
    const url = `${server.url}/services/shop-0`;
    const urls = new Set([url]);
    page.on('request', (request) => request.url().includes('/api/') && urls.add(request.url()));
    await timeOpening(page, url, SERVICE_PAGE_IS_DRAWN);
    return [...urls].map((one) => one.slice(server.url.length));
  });
}

/** Makes all of the page's requests at once, a few times a second, until `isOver`. */
async function timePages(server: Server, paths: string[], isOver: () => boolean) {
  const times: number[] = [];
  for (; !isOver(); await sleep(250)) {
    const startedAt = performance.now();
    const replies = await Promise.all(paths.map((path) => server.api('GET', path)));
    times.push(performance.now() - startedAt);
    assert.ok(replies.every(({ status }) => status === 200));
  }
  return times;
}

/** One upload follows another, so that every page is timed during one. */
async function keepUploading(server: Server, dump: Buffer, until: number): Promise<number> {
  let uploads = 0;
  while (Date.now() < until) {
    const { snapshots } = await server.upload(dump, { service: `dump-${uploads++}` });
    assert.equal(snapshots[0].totals.goroutine, GOROUTINES_IN_100_MB);
  }
  return uploads;
}

export const targets: Row = async () => {
  const moments = weekOfPolls().slice(-1440);
  const dump = readFileSync(goroutineDump(GOROUTINES_IN_100_MB));
  const dataDir = scratchDir();
  const history = moments.slice(0, HISTORY_MINUTES);
  const times = history.map((_, i) => Date.now() - (HISTORY_MINUTES - i) * MINUTE_MS);
  await withStore(dataDir, (context) => seedInstances(context, 'shop-0', history, times));
  const server = await startServer({ dataDir });
  const paths = await pageRequests(server);
  await untilIdle(server.pid);
  const idleUntil = Date.now() + 20_000;
  const idle = await timePages(server, paths, () => Date.now() > idleUntil);

  const momentOf = (_: number, poll: number) => moments[HISTORY_MINUTES + poll];
  const replay = await startReplay(server, { ...FLEET, momentOf });
  await eventually('every first poll', () => replay.pollTimes.every((one) => one.length > 0));
  const until = Date.now() + UPLOADING_MS;
  const [uploads, loaded] = await Promise.all([
    keepUploading(server, dump, until),
    timePages(server, paths, () => Date.now() > until),
  ]);
  const { served, missed } = await countMissed(
    server,
    replay,
    FLEET.intervalSeconds,
    3 * 20 * HISTORY_MINUTES,
  );
  const peak = formatBytes(peakBytesOf(server.pid));
  await server.stop();
  await replay.stop();
  return [
    {
      work: `500 targets at 60 s, during ${uploads} uploads of a ${formatBytes(dump.length)} dump`,
      ours: `${missed} of ${formatCount(served)} polls missed, ${peak}`,
      target: 'none missed',
      holds: missed === 0,
    },
    atMost('Page p95 meanwhile, against idle', percentile(loaded, 0.95), percentile(idle, 0.95), 3),
    {
      work: 'Page median meanwhile, against idle',
      ours: timeText(percentile(loaded, 0.5)),
      peer: timeText(percentile(idle, 0.5)),
    },
  ];
};

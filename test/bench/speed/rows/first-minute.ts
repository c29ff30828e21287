import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from '@playwright/test';
import { formatBytes } from '@/lib/util/display';
import { projectRoot } from '@/test/support/needs';
import { startServer } from '@/test/support/server';
import { SERVICE_PAGE_IS_DRAWN, timeOpening, untilDrawn, withPage } from '../browser';
import { leakscope, median, residentBytesOf, runTimed, untilIdle } from '../measure';
import { atMost, type Result, type Row } from '../result';

const MIB = 1024 * 1024;
const ROUNDS = 3;
const HOME_IS_DRAWN = `document.body?.innerText.includes('Open the example')`;
const VERDICT_IS_DRAWN = `document.querySelector('[aria-label=Verdict]')?.innerText.includes('Evidence')`;

/** Follows the links that a newcomer would, and ends on the service's page. */
async function browseExample(page: Page): Promise<void> {
  const serviceUrl = page.url();
  await untilDrawn(page, SERVICE_PAGE_IS_DRAWN);
  await page.getByRole('link', { name: 'Evidence and fix' }).first().click();
  await page.getByRole('link', { name: 'Compare before and now' }).click();
  await page.getByText('renderInvoice').first().waitFor();
  for (const path of ['/', '/alerts', '/targets', '/investigations', '/upload', serviceUrl]) {
    await page.goto(new URL(path, serviceUrl).href, { waitUntil: 'networkidle' });
  }
}

async function round() {
  const server = await startServer();
  await sleep(10_000);
  const idleBytes = residentBytesOf(server.pid);
  // Each timed page is opened by a new browser, from a server that has served it before.
  const open = (url: string, isDrawn: string) =>
    withPage((page) => timeOpening(page, url, isDrawn));
  await open(server.url, HOME_IS_DRAWN);
  await untilIdle(server.pid);
  const homeMs = await open(server.url, HOME_IS_DRAWN);
  const { exampleMs, serviceUrl } = await withPage(async (page) => {
    await timeOpening(page, server.url, HOME_IS_DRAWN);
    const startedAt = performance.now();
    await page.getByRole('button', { name: 'Open the example' }).click();
    await untilDrawn(page, VERDICT_IS_DRAWN);
    const exampleMs = performance.now() - startedAt;
    await browseExample(page);
    return { exampleMs, serviceUrl: page.url() };
  });
  await untilIdle(server.pid);
  const serviceMs = await open(serviceUrl, SERVICE_PAGE_IS_DRAWN);
  const browsedBytes = residentBytesOf(server.pid);
  await server.stop();
  const files = join(projectRoot, 'public/example/incident.tar.gz');
  const analyzeMs = runTimed(leakscope('analyze', files)).ms;
  return { idleBytes, browsedBytes, homeMs, serviceMs, exampleMs, analyzeMs };
}

function resident(work: string, bytes: number, mostBytes: number): Result {
  const target = `at most ${formatBytes(mostBytes)}`;
  return { work, ours: formatBytes(bytes), target, holds: bytes <= mostBytes };
}

export const firstMinute: Row = async () => {
  const rounds: Awaited<ReturnType<typeof round>>[] = [];
  while (rounds.length < ROUNDS) rounds.push(await round());
  const of = (key: keyof (typeof rounds)[0]): number => median(rounds.map((one) => one[key]));
  return [
    resident('RSS, empty and idle', of('idleBytes'), 200 * MIB),
    resident('RSS with the example loaded and its pages opened', of('browsedBytes'), 300 * MIB),
    atMost('Service page, against the empty home page', of('serviceMs'), of('homeMs'), 2),
    atMost('"Open the example", against `leakscope analyze`', of('exampleMs'), of('analyzeMs'), 2),
  ];
};

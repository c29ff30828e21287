import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { zipSync } from 'fflate';
import { adviceOf } from '@/lib/advice';
import type { Report } from '@/lib/model/report';
import { copies, dumpOf } from '../support/dumps';
import { needsShared, sharedDir } from '../support/needs';
import { runCli, scratchDir, startServer, type Server } from '../support/server';

interface Expected {
  kind?: string;
  snapshots?: number;
  totals?: Record<string, number>;
  tolerance?: number;
  warnings?: number;
  verdict?: string;
  site?: string;
  notPattern?: string;
  findings?: number;
  instances?: number;
  adviceMentions?: string;
  textLacks?: string;
}

interface Reading {
  snapshots: { kind: string; totals: Record<string, number> }[];
  warnings: string[];
}

const VERDICTS = ['healthy', 'insufficient-data', 'suspect', 'leak'];

let server: Server;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

const filesOf = (path: string) =>
  statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : [path];

async function upload(service: string, paths: string[]): Promise<Reading> {
  const form = new FormData();
  for (const path of paths)
    form.append('file', new File([readFileSync(path)], path.split('/').at(-1)!));
  const { status, json } = await server.api('POST', `/api/v1/profiles?service=${service}`, form);
  expect(status, JSON.stringify(json)).toBe(201);
  return json;
}

const reportOf = (service: string): Promise<Report> =>
  server.get(`/api/v1/services/${service}/findings`);

function checkReading({ snapshots, warnings }: Reading, expected: Expected) {
  if (expected.kind)
    expect([...new Set(snapshots.map(({ kind }) => kind))]).toEqual([expected.kind]);
  if (expected.snapshots) expect(snapshots).toHaveLength(expected.snapshots);
  if (expected.warnings !== undefined) expect(warnings).toHaveLength(expected.warnings);
  for (const [type, total] of Object.entries(expected.totals ?? {})) {
    const error = Math.abs(snapshots.at(-1)!.totals[type] - total);
    expect(error, type).toBeLessThanOrEqual(total * (expected.tolerance ?? 0));
  }
}

function checkReport(report: Report, text: string, expected: Expected) {
  const { verdict = 'insufficient-data', site, notPattern, adviceMentions, textLacks } = expected;
  const [first] = report.findings;
  expect(VERDICTS.indexOf(report.verdict), report.headline).toBeGreaterThanOrEqual(
    VERDICTS.indexOf(verdict),
  );
  if (site && expected.verdict) expect(first.site?.function.slice(0, site.length)).toBe(site);
  // With no verdict asked for, the site need only be among those that were read.
  else if (site) expect(report.findings.map((each) => each.site?.function)).toContain(site);
  if (notPattern) expect(first?.pattern).not.toBe(notPattern);
  if (expected.findings !== undefined) expect(report.findings).toHaveLength(expected.findings);
  if (expected.instances) expect(report.instances).toHaveLength(expected.instances);
  if (adviceMentions) expect(text).toContain(adviceMentions);
  if (textLacks) expect(JSON.stringify(report.findings)).not.toContain(textLacks);
  expect(report.headline.startsWith('No leak found')).toBe(report.verdict === 'healthy');
  expect([...report.nextSteps, ...(first?.nextSteps ?? [])]).not.toEqual([]);
}

const present = needsShared();
const folder = join(sharedDir, 'reports');
const expectations: Record<string, Expected> = present
  ? JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))
  : {};

describe.runIf(present)('what people bring to leak reports', () => {
  test.for(Object.entries(expectations))('%s', async ([name, expected]) => {
    const path = join(folder, name);
    const run = async (...args: string[]) => (await runCli([...args, path])).stdout;
    if (expected.kind) checkReading(JSON.parse(await run('inspect', '--json')), expected);
    const printed = expected.adviceMentions ? await run('analyze') : '';
    checkReport(JSON.parse(await run('analyze', '--json')), printed, expected);

    const service = name.replace(/\W/g, '-');
    checkReading(await upload(service, filesOf(path)), expected);
    const report = await reportOf(service);
    const shown = report.findings.map((finding) => [adviceOf(finding), finding.nextSteps]);
    checkReport(report, JSON.stringify(shown), expected);
  });
});

test('analyze, push, a multipart upload and an archive agree on instances', async () => {
  const directory = scratchDir();
  const files = Object.fromEntries(
    [3, 400, 3].map((count, i) => [
      `pod-${i + 1}-goroutines.txt`,
      dumpOf(copies(count, { id: 1, status: 'select', function: 'main.wait' })),
    ]),
  );
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(directory, name), bytes);
  await runCli(['push', directory, '--url', server.url, '--service', 'pushed']);
  await upload('multipart', filesOf(directory));
  await server.upload(zipSync(files), { service: 'archive' });

  const analyzed = JSON.parse((await runCli(['analyze', directory, '--json'])).stdout);
  for (const report of [
    analyzed,
    ...(await Promise.all(['pushed', 'multipart', 'archive'].map(reportOf))),
  ]) {
    expect(report).toMatchObject({
      instances: ['pod-1', 'pod-2', 'pod-3'],
      findings: [{ instance: 'pod-2', amount: 400, ratePerHour: null }],
    });
  }
});

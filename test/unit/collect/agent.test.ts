import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough } from 'node:stream';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Outbox, type QueuedPoll } from '@/lib/collect/agent/outbox';
import { watchProcess } from '@/lib/collect/agent/process';
import { readReports } from '@/lib/collect/agent/reports';
import { UserError } from '@/lib/util/errors';
import { scratchDir } from '../../support/server';

afterEach(() => vi.useRealTimers());

describe('the outbox', () => {
  const report = (at: number): QueuedPoll => ({
    at,
    parts: [{ name: 'heap', bytes: new Uint8Array(10_000) }],
  });

  function setUp(failure: (report: QueuedPoll) => Error | false) {
    const [sent, warnings]: [number[], string[]] = [[], []];
    const outbox = new Outbox({
      capacityBytes: 35_000,
      warn: (message) => warnings.push(message),
      async send(one) {
        const error = failure(one);
        if (error) throw error;
        sent.push(one.at);
      },
    });
    return { outbox, sent, warnings };
  }

  test('keeps the newest reports while the server is down, and sends them in order', async () => {
    let isDown = true;
    const { outbox, sent, warnings } = setUp(
      () => isDown && new UserError('target_failed', 'Down.'),
    );
    for (let at = 1; at <= 10; at++) outbox.add(report(at));
    isDown = false;
    expect(await outbox.close(new AbortController().signal)).toBe(0);
    expect(sent).toEqual([8, 9, 10]);
    expect(warnings.at(-1)).toContain('7 reports dropped');
  });

  test('does not let a report that the server refuses block the rest', async () => {
    const { outbox, sent } = setUp(({ at }) => at === 1 && new UserError('unknown_format', 'No.'));
    [1, 2].forEach((at) => outbox.add(report(at)));
    await outbox.close(new AbortController().signal);
    expect(sent).toEqual([2]);
  });

  test('gives up at the deadline, and says how many are left', async () => {
    const { outbox } = setUp(() => new UserError('disk_full', 'Full.'));
    [1, 2].forEach((at) => outbox.add(report(at)));
    expect(await outbox.close(AbortSignal.timeout(20))).toBe(2);
  });
});

test("a tracer's report ends at the next one or at a pause, but never in the middle of a line", async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  const header = '[11:16:33] Top 1 stacks with outstanding allocations:\n';
  const [output, reports] = [new PassThrough(), new Map<number, string>()];
  const ended = readReports(output, (text, at) => reports.set(at, text), expect.fail);
  async function writeAndPause(text: string) {
    output.write(text);
    await new Promise(setImmediate);
    vi.advanceTimersByTime(5000);
  }
  await writeAndPause(`Attaching to pid 1\n${header}one\n${header}tw`);
  expect(reports.size).toBe(1);
  await writeAndPause('o\n');
  expect([...reports.values()]).toEqual([`${header}one\n`, `${header}two\n`]);
  output.end();
  await ended;
  expect(reports.size).toBe(2);
});

describe('a tracer that pauses within a report', () => {
  const heading = (count: number) =>
    `[11:16:33] Top ${count} stacks with outstanding allocations:\n`;
  const stack = '\t64 bytes in 2 allocations from stack\n';
  const bccFrame = '\t\t0x00007f2a5c4a1b2c\tgrow+0x1c [app]\n';
  const libbpfFrame = '\t0 [<00005a7ea0a34212>] grow+0x1c\n';
  const rule = '*------*--------------*\n';

  /** After each part and a long pause, how many reports have been sent. */
  async function feed(parts: string[]) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    const [output, warn] = [new PassThrough(), vi.fn()];
    const [reports, counts]: [string[], number[]] = [[], []];
    const ended = readReports(output, (text) => reports.push(text), warn);
    for (const part of parts) {
      output.write(part);
      await new Promise(setImmediate);
      vi.advanceTimersByTime(50_000);
      counts.push(reports.length);
    }
    output.end();
    await ended;
    return { reports, counts, warn };
  }

  test.each([
    ['bcc, while it walks its map', [heading(1000), stack + bccFrame]],
    ['bcc -a', [heading(10), '\taddr = 7f2a5c00 size = 32\n', stack + bccFrame]],
    ['libbpf, for symbols', [heading(2), stack, libbpfFrame, stack, libbpfFrame]],
    ['cgoleak', ['| SIZE | STACK TRACE |\n', `${rule}| 64 B | grow |\n`, rule]],
    ['libbpf, with nothing to show', [heading(0)]],
  ])('%s', async (_, parts) => {
    const { reports, counts } = await feed(parts);
    expect(reports).toEqual([parts.join('')]);
    expect(counts).toEqual([...parts.slice(1).map(() => 0), 1]);
  });

  test('a bare heading is an empty report only once the next one begins', async () => {
    const { reports, counts, warn } = await feed([heading(10), heading(10)]);
    expect([reports, counts]).toEqual([[heading(10)], [0, 1]]);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('cut short'));
  });
});

describe("a process's figures", () => {
  const stat = (start: number) => `7 (a) b) S ${'0 '.repeat(18)}${start} 0 0\n`;

  function machine(files: Record<string, string>) {
    const root = scratchDir();
    const write = (path: string, text: string) => {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), text);
    };
    write('proc/stat', 'cpu 1 2\nbtime 1700000000\n');
    write('proc/7/stat', stat(250));
    write('proc/7/status', 'VmHWM:\t  30 kB\nVmRSS:\t  20 kB\nThreads:\t4\n');
    for (const [path, text] of Object.entries(files)) write(path, text);
    return { measure: watchProcess(7, root), write };
  }

  test('come from /proc, until its id is reused', async () => {
    const { measure, write } = machine({});
    expect(await measure()).toEqual({
      rss_bytes: 20_480,
      max_rss_bytes: 30_720,
      threads: 4,
      start_time_seconds: 1_700_000_002.5,
    });
    write('proc/7/stat', stat(900));
    expect(await measure()).toBeNull();
  });

  test('count shared memory with the anonymous, since neither can be dropped', async () => {
    const { measure } = machine({
      'proc/7/status': 'VmRSS:\t 20 kB\nRssAnon:\t 9 kB\nRssFile:\t 7 kB\nRssShmem:\t 4 kB\n',
    });
    expect(await measure()).toMatchObject({ rss_anon_bytes: 13_312, rss_file_bytes: 7168 });
  });

  const v1 = 'sys/fs/cgroup/memory';
  test.each<[string, string, Record<string, string>, number | undefined]>([
    [
      'of a v2 parent',
      '0::/a/b',
      { 'sys/fs/cgroup/a/b/memory.max': 'max\n', 'sys/fs/cgroup/a/memory.max': '500\n' },
      500,
    ],
    ['of v1', '4:memory:/a\n0::/', { [`${v1}/a/memory.limit_in_bytes`]: '600\n' }, 600],
    [
      'that v1 leaves unset',
      '4:memory:/a',
      { [`${v1}/a/memory.limit_in_bytes`]: '9223372036854771712\n' },
      undefined,
    ],
    [
      "of another container, not the agent's",
      '0::/../app',
      { 'sys/fs/cgroup/memory.max': '100\n', 'proc/7/root/sys/fs/cgroup/memory.max': '700\n' },
      700,
    ],
    ['that cannot be seen', '0::/../app', { 'sys/fs/cgroup/memory.max': '100\n' }, undefined],
  ])('include the cgroup limit %s', async (_, cgroup, files, limit) => {
    const { measure } = machine({ ...files, 'proc/7/cgroup': `${cgroup}\n` });
    expect((await measure())!.cgroup_limit_bytes).toBe(limit);
  });
});

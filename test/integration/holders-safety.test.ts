import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { checkRoom, freeMemory } from '@/lib/cli/memory/room';
import { needs, needsCommand } from '../support/needs';
import { cliPath, runCli } from '../support/server';
import { buildGo, needsTracing, startGo, type Running } from '../support/zoo';

const NOBODY = 65_534;
const MIB = 2 ** 20;

function threadStates(pid: number) {
  return readdirSync(`/proc/${pid}/task`).map(
    (id) => readFileSync(`/proc/${pid}/task/${id}/stat`, 'utf8').split(') ')[1][0],
  );
}

describe.runIf(needsTracing())('a capture’s pause', () => {
  let binary: string;
  let zoo: Running;

  beforeAll(async () => {
    binary = await buildGo();
    // With a sample for each object, the pause is long enough to be caught.
    zoo = await startGo(binary, ['-records=150000']);
  });
  afterAll(() => zoo.stop());

  /** A command that is frozen while it holds every thread of the zoo. */
  async function caughtInMidCapture(maxPause: string) {
    for (let attempt = 0; attempt < 10; attempt++) {
      const command = spawn(process.execPath, [
        cliPath,
        'holders',
        `--pid=${zoo.pid}`,
        `--max-pause=${maxPause}`,
      ]);
      const closed = once(command, 'close');
      let stderr = '';
      command.stdout.resume();
      command.stderr.on('data', (chunk) => (stderr += chunk));
      const isHeld = () => threadStates(zoo.pid).every((state) => state === 't');
      while (command.exitCode === null && !isHeld()) await sleep(1);
      command.kill('SIGSTOP');
      await sleep(200);
      if (isHeld()) return { command, closed, stderr: () => stderr };
      command.kill('SIGKILL');
      await closed;
    }
    throw new Error('The zoo was never seen to stand still');
  }

  async function expectRunning() {
    expect(await zoo.ask('ping')).toBe('ok');
    expect(threadStates(zoo.pid).join('')).not.toMatch(/t/i);
  }

  it.each(['SIGKILL', 'SIGTERM', 'SIGINT'] as const)(
    'ends when Leakscope gets %s',
    async (signal) => {
      const { command, closed } = await caughtInMidCapture('1m');
      command.kill(signal);
      command.kill('SIGCONT');
      expect((await closed)[1]).toBe(signal);
      await expectRunning();
    },
  );

  it('ends at --max-pause, and no second capture starts meanwhile', async () => {
    const { command, closed, stderr } = await caughtInMidCapture('4s');
    const waited = sleep(4000);
    const second = await runCli(['holders', `--pid=${zoo.pid}`, '--max-pause=1m']);
    expect(second.stderr).toContain(`is being traced by process ${command.pid}`);
    await waited;
    command.kill('SIGCONT');
    expect((await closed)[0]).toBe(2);
    expect(stderr()).toContain('The copy took longer than --max-pause, 4 s');
    await expectRunning();
  });

  it('does not begin if it would be too long', async () => {
    const { status, stderr } = await runCli(['holders', `--pid=${zoo.pid}`, '--max-pause=1ms']);
    expect(status).toBe(2);
    expect(stderr).toMatch(
      /would be paused for about .*, but --max-pause is 1 ms\. The process was not paused/,
    );
  });

  const canSwitchUser = needs('root', process.getuid?.() === 0) && needsCommand('setpriv');
  it.runIf(canSwitchUser)(
    'needs SYS_PTRACE for another user’s process, and nothing more',
    async () => {
      chmodSync(dirname(binary), 0o755);
      const theirs = await startGo(binary, [], { uid: NOBODY });
      onTestFinished(theirs.stop);
      const withOnly = (capabilities: string) =>
        promisify(execFile)('setpriv', [
          `--bounding-set=${capabilities}`,
          process.execPath,
          cliPath,
          'holders',
          `--pid=${theirs.pid}`,
          '--max-pause=1m',
        ]);
      const refused = await withOnly('-sys_ptrace').catch((error) => error);
      expect(refused.code).toBe(2);
      expect(refused.stderr).toContain(
        `The process belongs to user ${NOBODY}, and you lack the SYS_PTRACE`,
      );
      expect(refused.stderr).toMatch(
        /sudo leakscope.*\n.*docker run.*--cap-add=SYS_PTRACE.*\n.*kubectl debug/,
      );
      expect((await withOnly('-all,+sys_ptrace')).stdout).toContain('main.sessions[].blob');
    },
  );
});

describe('room for a capture', () => {
  const machine = { '/proc/meminfo': 'MemFree: 1 kB\nMemAvailable:    8388608 kB\n' };
  const free = (files: Record<string, string>) =>
    freeMemory((path) => ({ ...machine, ...files })[path] ?? '');

  it('is what the container has left, not counting cached files', () => {
    const group = {
      '/proc/self/cgroup': '0::/pod\n',
      '/sys/fs/cgroup/pod/memory.stat': `anon ${900 * MIB}\nfile ${100 * MIB}\n`,
    };
    expect(free({ ...group, '/sys/fs/cgroup/pod/memory.max': `${1024 * MIB}\n` })).toBe(124 * MIB);
    expect(free({ ...group, '/sys/fs/cgroup/pod/memory.max': 'max\n' })).toBe(8192 * MIB);
  });

  it('is checked against the copy', () => {
    expect(() => checkRoom(124 * MIB, { bytes: 200 * MIB, objects: 0, goroutines: 0 })).toThrow(
      /needs about 206 MiB .* 124 MiB is free/,
    );
    expect(() =>
      checkRoom(124 * MIB, { bytes: 100 * MIB, objects: 1000, goroutines: 10 }),
    ).not.toThrow();
  });
});

import { setMaxListeners } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import type { Server as HttpServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Load } from './load';
import { unpackDebianPackage } from './packages';
import { poll, writeWhole } from './poll';
import { findFreePort } from './ports';
import { ServerProcess } from './process';
import { RUNS } from './runs';
import type { Run, Truth } from './types';
import { startUpstream } from './upstream';

export interface RecordOptions {
  /** Gets one folder for each run. An earlier recording of the same run is replaced. */
  folder: string;
  minutes: number;
  intervalSeconds: number;
  /** Names of runs or of servers. Without any, every run is recorded. */
  only?: string[];
}

/** Runs start apart, so that their polls do not all fall in the same moment. */
const STAGGER_MS = 400;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Records the runs side by side. A run that fails does not stop the others, and is reported when
 * they have ended. A signal ends all servers, keeps what was recorded, and rejects.
 */
export async function recordServers(options: RecordOptions): Promise<void> {
  if (!(options.minutes > 0 && options.intervalSeconds > 0)) {
    throw new Error('The length and the interval of a recording must be above zero.');
  }
  const runs = selectRuns(options.only);
  const packageRoots = runs.map((run) => unpackDebianPackage(run.server.debianPackage));

  const interruption = new AbortController();
  const { signal } = interruption;
  setMaxListeners(runs.length, signal);
  const interrupt = (name: string) => interruption.abort(new Error(`Stopped by ${name}.`));
  for (const name of STOP_SIGNALS) process.on(name, interrupt);

  const failed: string[] = [];
  await Promise.all(
    runs.map(async (run, index) => {
      try {
        await sleep(index * STAGGER_MS, undefined, { signal });
        await recordRun(run, packageRoots[index], options, signal);
      } catch (error) {
        if (!signal.aborted) console.warn(`${run.name}: ${error}`);
        failed.push(run.name);
      }
    }),
  );

  for (const name of STOP_SIGNALS) process.off(name, interrupt);
  signal.throwIfAborted();
  if (failed.length > 0) throw new Error(`Not recorded to the end: ${failed.join(', ')}.`);
}

function selectRuns(only: string[] = []): Run[] {
  const matches = (run: Run, name: string) => run.name === name || run.server.name === name;
  const unknown = only.find((name) => !RUNS.some((run) => matches(run, name)));
  if (unknown !== undefined) {
    throw new Error(`No run "${unknown}". There are: ${RUNS.map((run) => run.name).join(', ')}.`);
  }
  return RUNS.filter((run) => only.length === 0 || only.some((name) => matches(run, name)));
}

async function recordRun(
  run: Run,
  packageRoot: string,
  { folder, minutes, intervalSeconds }: RecordOptions,
  signal: AbortSignal,
): Promise<void> {
  const runFolder = join(folder, run.name);
  rmSync(runFolder, { recursive: true, force: true });
  mkdirSync(join(runFolder, 'profiles'), { recursive: true });
  const instance = {
    packageRoot,
    port: await findFreePort(),
    secondPort: await findFreePort(),
    upstreamPort: await findFreePort(),
    folder: mkdtempSync(join(tmpdir(), `leakscope-${run.name}-`)),
  };
  const load = new Load(run, instance, minutes);
  const truth = describeRun(run, load);
  const saveTruth = () =>
    writeWhole(runFolder, 'truth.json', JSON.stringify(truth, null, 2) + '\n');
  saveTruth();

  let upstream: HttpServer | undefined;
  let server: ServerProcess | undefined;
  // An uncaught exception skips `finally`.
  const killServer = () => server?.kill();
  process.setMaxListeners(process.getMaxListeners() + 1).on('exit', killServer);
  try {
    const answer = run.upstream;
    if (answer) {
      upstream = await startUpstream(instance.upstreamPort, (path) => answer(path, load.progress));
    }
    server = new ServerProcess(run, instance, join(runFolder, 'server.log'));
    await server.waitUntilListening(signal);
    await run.drive(load);

    const startedAt = performance.now();
    const intervalMs = intervalSeconds * 1000;
    for (let round = 0; round * intervalSeconds <= minutes * 60; round++) {
      const waitMs = startedAt + round * intervalMs - performance.now();
      // After a slow moment, skip the missed rounds rather than take them all at once.
      if (waitMs < -intervalMs / 2) continue;
      await sleep(Math.max(0, waitMs), undefined, { signal });
      if (server.hasExited) {
        truth.exitedEarly = true;
        saveTruth();
        throw new Error('The server exited. See its server.log.');
      }
      await poll(run.server, server.debugPort, runFolder, round);
      truth.peakRssBytes = Math.max(truth.peakRssBytes, server.readPeakRssBytes());
      saveTruth();
    }
  } finally {
    load.stop();
    await killServer();
    process.off('exit', killServer).setMaxListeners(process.getMaxListeners() - 1);
    upstream?.close().closeAllConnections();
    rmSync(instance.folder, { recursive: true, force: true });
  }
}

function describeRun(run: Run, load: Load): Truth {
  const wave = run.waveMinutes ? ` The load rises and falls every ${run.waveMinutes} minutes.` : '';
  return {
    leak: run.leakFunctions !== undefined,
    functions: run.leakFunctions ?? [],
    peakRssBytes: 0,
    growsByDesign: run.growsByDesign,
    server: run.server.name,
    load: run.load + wave,
    heldOut: run.server.heldOut,
    requests: load.requests,
  };
}

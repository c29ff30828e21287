import type { App } from '@/lib/platform/app';
import { asUserError } from '@/lib/platform/failures';
import { takeLease } from '@/lib/store/leases';
import { findSource, recordFailure, type PrometheusSource } from '@/lib/store/prometheus/sources';
import { openCredentials } from '../polling/credentials';
import { PrometheusClient, QueryError } from './client';
import { fetchSteps } from './fetch';
import { historyStart, newestStep, nextStepDue, nextSteps } from './plan';
import { stepCount, STEPS_A_READ, stepsAfter, wholeUntil } from './plan';
import type { Qualifier } from './processes';

/** It only saves work: of two reads at once, one stores nothing. */
const LEASE_MS = 30_000;
const RETRY_MS = { first: 2000, longest: 120_000, longestAsked: 3_600_000 };

/** What earlier reads found out. */
export interface SourceMemory {
  qualifiers?: Qualifier[];
  stepsARead?: number;
  /** The last step at which the selector matched. */
  lastFoundAt?: number;
  /** The reads have reached the present at least once. */
  hasCaughtUp?: boolean;
}

export function memoryOf(source: PrometheusSource): SourceMemory {
  return JSON.parse(source.learned) as SourceMemory;
}

export function leaseName(serviceId: string): string {
  return `prometheus ${serviceId}`;
}

/** Reads on from where the source stands, oldest first, until the present or a failure. */
export async function catchUp(app: App, serviceId: string, signal: AbortSignal): Promise<void> {
  const { store, config } = app;
  /** What the server refused is not tried again in this turn. */
  let mostSteps = STEPS_A_READ.most;
  let askedUntil = 0;
  let savedAt: number | undefined;
  while (!signal.aborted && (await takeLease(store, leaseName(serviceId), app.replica, LEASE_MS))) {
    const source = await findSource(store, serviceId);
    const now = Date.now();
    if (!source || source.nextReadAt > now || (savedAt ??= source.savedAt) !== source.savedAt)
      return;
    const memory = memoryOf(source);
    const oldest = historyStart(now, config.settings.LEAKSCOPE_PROMETHEUS_DAYS);
    const size = Math.min(mostSteps, memory.stepsARead ?? STEPS_A_READ.first);
    const steps = nextSteps(Math.max(source.readUntil, askedUntil, oldest), size, now);
    let client: PrometheusClient | undefined;
    try {
      const address = { ...source, credentials: openCredentials(app.secrets, source.credentials) };
      client = new PrometheusClient(address, config.settings.LEAKSCOPE_OUTBOUND_ALLOW, signal);
      const fetched = await fetchSteps(client, source.selector, steps);
      const found = fetched.scrapes.flatMap(({ times }) => [...times.keys()]);
      const lastStep = found.reduce((a, b) => Math.max(a, b), 0);
      const isPresent = steps.to >= newestStep(now);
      const learned: SourceMemory = {
        ...memory,
        stepsARead: stepsAfter(steps, found.length),
        lastFoundAt: lastStep || memory.lastFoundAt,
        hasCaughtUp: memory.hasCaughtUp || isPresent,
      };
      const isStored = await app.run('storePrometheus', {
        source,
        fetched,
        naming: { instanceLabel: source.instanceLabel, qualifiers: memory.qualifiers ?? [] },
        progress: {
          readUntil: wholeUntil(source.readUntil, steps, lastStep, now),
          nextReadAt: isPresent ? nextStepDue(now) : 0,
          isBackfill: !memory.hasCaughtUp,
          learned,
        },
      });
      if (!isStored || isPresent) return;
      askedUntil = steps.to;
    } catch (error) {
      if (signal.aborted) return;
      const canSplit = error instanceof QueryError && error.remedy.askForLess;
      if (!canSplit || stepCount(steps) <= STEPS_A_READ.fewest) return fail(app, source, error);
      mostSteps = Math.ceil(stepCount(steps) / 2);
    } finally {
      client?.close();
    }
  }
}

async function fail({ store, log }: App, source: PrometheusSource, error: unknown): Promise<void> {
  const { serviceId, failures, lastError } = source;
  const cause = asUserError(error)?.message;
  if (!cause) log.error({ err: error, serviceId }, 'Prometheus could not be read');
  else if (cause !== lastError) log.warn({ serviceId, cause }, 'Prometheus could not be read');
  const asked = (error instanceof QueryError && error.remedy.waitMs) || 0;
  const waitMs = Math.max(
    Math.min(RETRY_MS.first * 2 ** failures, RETRY_MS.longest),
    Math.min(asked, RETRY_MS.longestAsked),
  );
  const message = cause ?? "The metrics could not be stored. Leakscope's log has the cause.";
  await recordFailure(store, source, message, Date.now() + waitMs);
}

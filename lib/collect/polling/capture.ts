import { messageOf, UserError } from '@/lib/util/errors';
import { formatCount } from '@/lib/util/display';
import type { SnapshotSummary } from '@/lib/profile/series/summary';
import { looksLikeTrace } from '@/lib/formats/trace/detect';
import type { App } from '@/lib/platform/app';
import { listTargets, stateOf, type Target } from '@/lib/store/polling/targets';
import { CAPTURE_TYPES, type CaptureType } from './capture-types';
import { isMissing, StatusError, withEndpoint, type Endpoint, type PollLimits } from './endpoint';
import { learnedOf, optionsOf, serverReach, specOf } from './reach';

export interface CaptureRequest {
  type: CaptureType;
  /** For a CPU profile or a trace. */
  seconds?: number;
  /** For a heap profile. */
  forceGc?: boolean;
}

const FILE_NAMES: Partial<Record<CaptureType, string>> = {
  'goroutine-dump': 'goroutine-dump.txt',
  trace: 'trace.out',
};

/** Takes one profile for a person, who expects it to be there later. */
export async function captureNow(
  app: App,
  target: Target,
  request: CaptureRequest,
): Promise<{ summary: SnapshotSummary; warnings: string[] }> {
  const name = FILE_NAMES[request.type] ?? `${request.type}.pb.gz`;
  const summary = await capture(app, target, request, name);
  const switchOn = { block: 'SetBlockProfileRate(10_000)', mutex: 'SetMutexProfileFraction(100)' };
  const { kind, totals } = summary;
  const warnings =
    (kind === 'block' || kind === 'mutex') && !totals.contentions
      ? [`The profile is empty. Go records it only after runtime.${switchOn[kind]}.`]
      : (summary.warnings ?? []);
  return { summary, warnings };
}

/**
 * The evidence that only `debug=2` has, for a finding that has just opened. Gives the snapshot's
 * id, or null where there is no target that is up, it is over the cap, or the capture fails.
 */
export async function takeGoroutineDump(
  app: App,
  serviceId: string,
  instance?: string,
): Promise<string | null> {
  try {
    const target = (await listTargets(app.store, serviceId)).find(
      (one) => stateOf(one) === 'up' && (!instance || one.instance === instance),
    );
    return target ? (await capture(app, target, { type: 'goroutine-dump' })).id : null;
  } catch (error) {
    app.log.warn({ serviceId, instance, cause: messageOf(error) }, 'Took no goroutine dump');
    return null;
  }
}

/** An execution trace of any Go release, as it came. */
export async function captureTrace(app: App, target: Target, seconds: number): Promise<Buffer> {
  const bytes = await withTarget(app, target, (endpoint) => record(endpoint, 'trace', seconds), {
    // A busy process writes tens of megabytes a second, far more than a poll may hold.
    ...serverReach(app),
    maxBytes: app.config.limits.uploadBytes,
    maxBytesSetting: 'LEAKSCOPE_MAX_UPLOAD_BYTES',
  });
  if (looksLikeTrace(bytes)) return bytes;
  throw new UserError('target_failed', "The target's reply is not an execution trace.");
}

async function capture(
  app: App,
  target: Target,
  request: CaptureRequest,
  fileName?: string,
): Promise<SnapshotSummary> {
  const { type } = request;
  const cap = app.config.settings.LEAKSCOPE_MAX_DUMP_GOROUTINES;
  const bytes = await (type === 'trace'
    ? captureTrace(app, target, request.seconds ?? CAPTURE_TYPES.trace.seconds)
    : withTarget(app, target, (endpoint) => fetchCapture(endpoint, request, cap)));
  return app.run('storeCapture', {
    serviceId: target.serviceId,
    instance: target.instance,
    capturedAt: Date.now(),
    version: optionsOf(target).version,
    lastVersion: learnedOf(target).version,
    title: CAPTURE_TYPES[type].title,
    kind: type === 'block' || type === 'mutex' ? type : undefined,
    fileName,
    bytes,
  });
}

function withTarget<T>(
  app: App,
  target: Target,
  use: (endpoint: Endpoint) => Promise<T>,
  reach: PollLimits = serverReach(app),
): Promise<T> {
  return withEndpoint(specOf(app, target), reach, async (endpoint) => {
    endpoint.pprofRoot = learnedOf(target).pprofRoot;
    if (!endpoint.pprofRoot) await endpoint.findProfile('heap');
    return use(endpoint);
  });
}

async function fetchCapture(
  endpoint: Endpoint,
  { type, seconds, forceGc }: CaptureRequest,
  goroutineCap: number,
): Promise<Buffer> {
  const { path } = CAPTURE_TYPES[type];
  if (type === 'cpu') return record(endpoint, path, seconds ?? CAPTURE_TYPES.cpu.seconds);
  if (type === 'goroutine-dump') await checkGoroutineCount(endpoint, goroutineCap);
  return endpoint.pprof(type === 'heap' && forceGc ? 'heap?gc=1' : path).catch((error: unknown) => {
    if (type !== 'goroutineleak' || !isMissing(error)) throw error;
    throw new UserError(
      'target_failed',
      'The process has no goroutineleak profile. On Go 1.26, build it with GOEXPERIMENT=goroutineleakprofile.',
    );
  });
}

function record(endpoint: Endpoint, path: string, seconds: number): Promise<Buffer> {
  return endpoint.pprof(`${path}?seconds=${seconds}`, seconds).catch((error: unknown) => {
    if (!(error instanceof StatusError) || error.httpStatus !== 500) throw error;
    const advice =
      'Go allows only one such recording at a time, so another recording is probably under way.';
    throw new UserError('target_failed', `${error.message} ${advice}`);
  });
}

/** The count is asked for afresh: in a leak, the last poll's may be far too low. */
async function checkGoroutineCount(endpoint: Endpoint, cap: number): Promise<void> {
  const header = (await endpoint.pprof('goroutine?debug=1')).toString('latin1', 0, 64);
  const count = Number(/^goroutine profile: total (\d+)/.exec(header)?.[1]);
  if (count <= cap) return;
  if (Number.isNaN(count)) {
    throw new UserError('target_failed', 'The target does not say how many goroutines it has.');
  }
  throw new UserError(
    'conflict',
    `A full goroutine dump pauses the process while it is written, and this process has ${formatCount(count)} goroutines. ` +
      `The limit is ${formatCount(cap)}. Take a goroutine profile, or raise LEAKSCOPE_MAX_DUMP_GOROUTINES.`,
  );
}

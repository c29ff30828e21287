import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { isOutboundError } from '@/lib/platform/outbound/errors';
import { isUserError, UserError } from '@/lib/util/errors';
import { ApiRefusal, refusalOf, type PodClient } from './client';
import { podSchema, type Pod } from './pod';

/** A page is parsed on the request thread. This many pods are about 2 MB. */
const PAGE_PODS = 250;
const PAGE_BYTES = 64 * 1024 * 1024;
const PAGE_TIMEOUT_MS = 65_000;
/** etcd takes no object over 1.5 MB, and JSON is a few times that. */
const EVENT_BYTES = 16 * 1024 * 1024;
/** A connection that dies in silence is noticed after the watch's own length and this grace. */
const WATCH = { seconds: 120, graceMs: 15_000 };
const RETRY_MS = { first: 1000, longest: 30_000 };

const pageSchema = z.object({
  metadata: z.object({ resourceVersion: z.string(), continue: z.string().optional() }),
  items: z.array(podSchema).nullable(),
});
const eventSchema = z.object({ type: z.string(), object: z.unknown() });
const versioned = z.object({ metadata: z.object({ resourceVersion: z.string() }) });
const statusSchema = z.object({ code: z.number().default(500), message: z.string().default('') });

export interface PodListener<Kept> {
  /** What to keep of a pod, if anything. It hears of each state of a pod, its last included. */
  read(pod: Pod): Kept | null;
  onChange(): void;
}

/** Keeps up with the pods of one namespace, or of all: it lists them, and then watches. */
export class PodWatch<Kept> {
  /** Null until a whole list has been read. They stay while the API cannot be reached. */
  pods: Map<string, Kept> | null = null;
  problem: string | null = null;
  private version: string | null = null;
  private failures = 0;
  private wasGone = false;

  constructor(
    private readonly client: PodClient,
    readonly scope: { namespace?: string; selector?: string },
    private readonly listener: PodListener<Kept>,
  ) {}

  /** Ends when the client's signal is aborted. */
  async run(): Promise<void> {
    const { signal } = this.client;
    while (!signal.aborted) {
      const startedAt = Date.now();
      try {
        this.version ??= await this.list();
        await this.watch();
        this.wasGone = false;
        this.report(null);
      } catch (error) {
        if (signal.aborted) return;
        if (!isUserError(error)) throw error;
        this.recover(error);
      }
      const pause = Math.min(
        RETRY_MS.first * 2 ** Math.max(0, this.failures - 1),
        RETRY_MS.longest,
      );
      const wait = Math.max(0, startedAt + pause - Date.now());
      await sleep(wait, undefined, { signal }).catch(() => undefined);
    }
  }

  private recover(error: UserError): void {
    const status = error instanceof ApiRefusal ? error.httpStatus : undefined;
    const mayResume = isOutboundError(error) || status === 401 || status === 429;
    if (!mayResume) this.version = null;
    // Versions expire and load balancers hang up all the time. Only a repeat is news.
    const isRoutine =
      status === 410 ? !this.wasGone : isOutboundError(error) && !!this.pods && this.failures === 0;
    this.wasGone = status === 410;
    if (isRoutine) this.failures ||= 1;
    else this.report(error.message);
  }

  private report(problem: string | null): void {
    this.failures = problem ? this.failures + 1 : 0;
    if (problem === this.problem) return;
    this.problem = problem;
    this.listener.onChange();
  }

  private async list(): Promise<string> {
    const { namespace, selector: labelSelector } = this.scope;
    const pods = new Map<string, Kept>();
    let metadata: z.output<typeof pageSchema>['metadata'] | undefined;
    do {
      const query = { labelSelector, limit: PAGE_PODS, continue: metadata?.continue };
      const limits = { maxBytes: PAGE_BYTES, timeoutMs: PAGE_TIMEOUT_MS };
      const page = parse(
        pageSchema,
        jsonOf(await this.client.get({ namespace, query, ...limits })),
      );
      for (const pod of page.items ?? []) {
        const kept = this.listener.read(pod);
        if (kept) pods.set(keyOf(pod), kept);
      }
      metadata = page.metadata;
    } while (metadata.continue);
    this.pods = pods;
    this.listener.onChange();
    return metadata.resourceVersion;
  }

  private async watch(): Promise<void> {
    const { namespace, selector: labelSelector } = this.scope;
    // A quiet watch says nothing until it ends, so a short one shows whether a fault is over.
    const timeoutSeconds = this.failures > 0 ? 1 : WATCH.seconds;
    const from = { resourceVersion: this.version, allowWatchBookmarks: 'true' };
    let rest: Buffer = Buffer.alloc(0);
    await this.client.get({
      namespace,
      query: { watch: 'true', labelSelector, timeoutSeconds, ...from },
      timeoutMs: timeoutSeconds * 1000 + WATCH.graceMs,
      onChunk: (bytes) => {
        rest = Buffer.concat([rest, bytes]);
        for (let end; (end = rest.indexOf('\n')) >= 0; rest = rest.subarray(end + 1)) {
          if (end > 0) this.apply(parse(eventSchema, jsonOf(rest.subarray(0, end))));
        }
        if (rest.length > EVENT_BYTES) throw notKubernetes();
      },
    });
  }

  private apply({ type, object }: z.output<typeof eventSchema>): void {
    if (type === 'ERROR') {
      const { code, message } = parse(statusSchema, object);
      throw refusalOf(code, message, 'watch', this.scope.namespace);
    }
    if (type !== 'BOOKMARK') {
      const pod = parse(podSchema, object);
      const read = this.listener.read(pod);
      const kept = type === 'DELETED' ? null : read;
      const key = keyOf(pod);
      if (JSON.stringify(kept) !== JSON.stringify(this.pods?.get(key) ?? null)) {
        if (kept) this.pods?.set(key, kept);
        else this.pods?.delete(key);
        this.listener.onChange();
      }
    }
    this.version = parse(versioned, object).metadata.resourceVersion;
  }
}

function keyOf({ metadata }: Pod): string {
  return `${metadata.namespace}/${metadata.name}`;
}

function notKubernetes(): UserError {
  const message =
    'The reply is not a list of pods from the Kubernetes API. Check the address of the cluster.';
  return new UserError('target_failed', message);
}

function jsonOf(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    throw notKubernetes();
  }
}

function parse<T>(schema: z.ZodType<T>, value: unknown): T {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw notKubernetes();
  return parsed.data;
}

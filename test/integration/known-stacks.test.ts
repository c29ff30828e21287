import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { adviceOf, CAUSES } from '@/lib/advice';
import { analyze } from '@/lib/detect/analyze';
import { KNOWN_STACKS, knownGoroutine, libraryOf } from '@/lib/detect/explain/known-stacks';
import type { Library } from '@/lib/advice/known-libraries';
import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest } from '@/lib/detect/input/digest';
import { readInput } from '@/lib/formats/read';
import { stackFrames } from '@/lib/profile/model';
import { recordRun, type Feed } from '@/test/leaklab/record/capture';
import { listScenarios, type Scenario } from '@/test/support/leaklab';
import { buildLibraryLab } from '@/test/support/library-lab';
import { needsCommand, projectRoot } from '@/test/support/needs';

const SNAPSHOTS = 24;
/** The scenarios of the plain leaklab are paced for runs of an hour. */
const SPEED = 3;

/** A scenario, the entry that it proves, the entry's library, and the cause that it was written with. */
type Proof = [scenario: string, entry: string, library: Library | undefined, cause: string];

const GOROUTINE_PROOFS: Proof[] = [
  ['body-not-closed', 'http-response-bodies', 'http', 'body-not-closed'],
  ['transport-per-request', 'http-client-connections', 'http', 'transport-per-request'],
  ['http-server-connection', 'http-server-connections', 'http', 'idle-connections'],
  ['http2-client-connection', 'http2-client-connections', 'http2', 'transport-per-request'],
  ['http2-client-stream', 'http2-client-streams', 'http2', 'body-not-closed'],
  ['http2-server-connection', 'http2-server-connections', 'http2', 'idle-connections'],
  ['grpc-client-connection', 'grpc-client-connections', 'grpc', 'client-not-closed'],
  ['grpc-client-receive', 'grpc-client-calls', 'grpc', 'call-not-cancelled'],
  ['grpc-client-stream', 'grpc-client-streams', 'grpc', 'stream-not-ended'],
  ['grpc-server-connection', 'grpc-server-connections', 'grpc', 'idle-connections'],
  ['grpc-server-stream', 'grpc-server-streams', 'grpc', 'streams-left-open'],
  ['sql-rows', 'sql-rows', 'sql', 'sql-not-closed'],
  ['sql-tx', 'sql-transactions', 'sql', 'sql-not-closed'],
  ['sql-open', 'sql-databases', 'sql', 'client-not-closed'],
  ['sql-pool-wait', 'sql-pool-wait', 'sql', 'sql-not-closed'],
  ['pgx-pool', 'pgx-pools', 'pgx', 'client-not-closed'],
  ['pgx-pool-wait', 'pgx-pool-wait', 'pgx', 'connection-not-released'],
  ['redis-client', 'redis-clients', 'redis', 'client-not-closed'],
  ['redis-subscription', 'redis-subscriptions', 'redis', 'subscription-not-closed'],
  ['exec-no-wait', 'exec-commands', 'exec', 'command-not-waited'],
  ['otel-provider', 'otel-batch-processors', 'otel', 'provider-not-shut-down'],
  ['kubernetes-handler', 'kubernetes-handlers', 'kubernetes', 'informer-not-stopped'],
  ['kubernetes-watch', 'kubernetes-watches', 'kubernetes', 'watch-not-stopped'],
  ['pipe', 'pipes', undefined, 'pipe-not-closed'],
  ['semaphore', 'semaphore-wait', undefined, 'slot-not-released'],
  ['singleflight', 'singleflight-callers', undefined, 'shared-call-slow'],
];
/** These are judged from heap profiles alone. */
const HEAP_PROOFS: Proof[] = [
  ['grpc-client-stream', 'grpc-stream-memory', 'grpc', 'stream-not-ended'],
  ['many-goroutines', 'goroutine-records', undefined, 'stuck-goroutines'],
  ['otel-attributes', 'otel-metric-series', 'otel', 'attribute-cardinality'],
  ['otel-spans', 'otel-spans', 'otel', 'spans-kept'],
  ['prometheus-labels', 'prometheus-series', 'prometheus', 'label-cardinality'],
  ['sql-rows-no-context', 'sql-connections', 'sql', 'sql-not-closed'],
];
const PROOFS = [...GOROUTINE_PROOFS, ...HEAP_PROOFS];
/** Causes that are offered, though no scenario is written with them. */
const WITHOUT_SCENARIO = [
  'afterfunc-not-stopped',
  'call-never-returns',
  'call-without-deadline',
  'context-chain',
  'growing-list',
  'mapped-file',
  'memory-outside-go',
  'not-stopped',
  'old-timer-rules',
  'retained-objects',
  'stale-slot',
  'ticker-not-stopped',
  'timer-still-referenced',
  'worker-stuck',
];

it('has a proof for each entry of the table of known stacks', () => {
  expect(PROOFS.map(([, entry]) => entry).sort()).toEqual(KNOWN_STACKS.map(({ id }) => id).sort());
});

it('documents each entry', () => {
  const manual = readFileSync(join(projectRoot, 'docs/advice.md'), 'utf8');
  expect(KNOWN_STACKS.filter(({ id }) => !manual.includes(`\`${id}\``))).toEqual([]);
});

describe.runIf(needsCommand('go'))('known stacks, on the real libraries', () => {
  let libraries: { binary: string; scenarios: Scenario[] };
  let scenarios: Scenario[];
  beforeAll(async () => {
    libraries = await buildLibraryLab();
    scenarios = [...libraries.scenarios, ...(await listScenarios())];
  }, 900_000);

  const snapshotOf = async (bytes: Buffer) => (await readInput(bytes)).files[0].snapshots[0];

  async function judge(scenario: string, fixed: boolean, feeds: Feed[]) {
    const binary = libraries.scenarios.some(({ name }) => name === scenario)
      ? libraries.binary
      : undefined;
    const texts: Buffer[] = [];
    const captures = await recordRun({
      options: { binary, scenario, fixed, speed: binary ? undefined : SPEED },
      feeds,
      snapshots: SNAPSHOTS,
      from: Date.parse('2026-03-02T09:00:00Z'),
      finish: async (lab) => {
        for (const debug of feeds.includes('goroutine') && !fixed ? [1, 2] : [])
          texts.push(await lab.get(`/debug/pprof/goroutine?debug=${debug}`));
        return [];
      },
    });
    const catalog = new SourceCatalog();
    const digests = [];
    for (const { name, at, bytes } of captures)
      digests.push(digest(await snapshotOf(bytes), { id: name, at }, catalog));
    return { ...analyze(digests), texts };
  }

  async function prove([scenario, entry, , cause]: Proof, feeds: Feed[]) {
    const [leaking, fixed] = await Promise.all(
      [false, true].map((each) => judge(scenario, each, feeds)),
    );
    // Heap sampling is random, so by chance a heap alone may be only a suspect so far.
    if (feeds.includes('goroutine')) expect(leaking.verdict).toBe('leak');
    // With no goroutine profiles, the runtime's records of goroutines may be a finding of their own.
    const finding = leaking.findings.find(
      ({ knownStack }) => knownStack === entry || knownStack !== 'goroutine-records',
    )!;
    expect(finding?.knownStack).toBe(entry);
    expect(adviceOf(finding).causes[0].id).toBe(cause);
    expect(fixed.verdict).not.toBe('leak');
    expect(fixed.findings.map(({ knownStack }) => knownStack)).not.toContain(entry);
    return { finding, texts: leaking.texts };
  }

  it('runs every scenario', () => {
    const proving = PROOFS.map(([scenario]) => scenario);
    expect(proving).toEqual(expect.arrayContaining(libraries.scenarios.map(({ name }) => name)));
  });

  it('leaks in every other way that Leakscope can name', () => {
    const shown = [
      ...scenarios.map(({ leak }) => leak?.pattern),
      ...PROOFS.map((proof) => proof[3]),
    ];
    const rest = Object.keys(CAUSES).filter((id) => !shown.includes(id));
    expect(WITHOUT_SCENARIO).toEqual(expect.arrayContaining(rest));
  });

  it.each(GOROUTINE_PROOFS)('%s proves %s', async (...proof) => {
    const [scenario, entry, library] = proof;
    const { finding, texts } = await prove(proof, ['heap', 'goroutine']);
    expect(finding.pattern).toBe(scenarios.find(({ name }) => name === scenario)!.leak!.pattern);
    // Both text forms name functions a little differently, and leave out the runtime's frames.
    expect(texts).toHaveLength(2);
    for (const { stacks, sampleStacks, values } of await Promise.all(texts.map(snapshotOf))) {
      const piles = [...sampleStacks]
        .filter((_, sample) => values[0][sample] >= SNAPSHOTS)
        .map((stack) => stackFrames(stacks, stack))
        .map((frames) => [knownGoroutine(frames)?.id, libraryOf(frames)]);
      expect(piles).toContainEqual([entry, library]);
    }
  });

  it.each(HEAP_PROOFS)('the heap of %s proves %s', async (...proof) => {
    const { finding } = await prove(proof, ['heap']);
    expect(libraryOf(finding.stack)).toBe(proof[2]);
  });
});

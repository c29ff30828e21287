import { describe, expect, test } from 'vitest';
import { comparison } from '@/lib/cli/text/capture-text';
import { analyze } from '@/lib/detect/analyze';
import { digest, type DigestMeta } from '@/lib/detect/input/digest';
import { holdersSnapshot } from '@/lib/holders/snapshot';
import { briefPath, pathBeside, shortPath } from '@/lib/holders/words';
import type { HoldersCapture } from '@/lib/model/holders';
import { madeCapture, type HolderPlan } from '../../support/captures';
import { frame, heapLeak, MIB, MINUTE, profiles, quietHeap, START } from './build';

const SITE = frame('main.remember app.go:10');
const INDEX: HolderPlan = { path: 'main.index', bytes: 50 * MIB, stack: [frame('main.index')] };

/** `heapLeak` gains 2 MiB a minute for half an hour. This holds it in entries of 16 KiB. */
function held(
  minute: number,
  path = 'main.cache',
  container: object = {},
  plan: object = {},
): HolderPlan {
  const length = 128 * minute;
  const containers = [{ kind: 'map' as const, path, length, ...container }];
  return {
    path: `${path}[]`,
    bytes: 2 * minute * MIB,
    objects: length,
    containers,
    stack: [SITE],
    ...plan,
  };
}

function captureAt(
  minute: number,
  plans = [held(minute)],
  meta: Partial<DigestMeta> = {},
  fields: Partial<HoldersCapture> = {},
) {
  const snapshot = holdersSnapshot(madeCapture([INDEX, ...plans], fields), 'holders');
  return digest(snapshot, { id: `holders-${minute}`, at: START + minute * MINUTE, ...meta });
}

const findingOf = (...captures: ReturnType<typeof captureAt>[]) =>
  analyze([...heapLeak(), ...captures]).findings[0];

describe('a heap finding', () => {
  test('gives the command to copy while there is no capture', () => {
    const { holder, candidates, nextSteps } = findingOf();
    expect([holder, candidates.length > 3]).toEqual([undefined, true]);
    expect(nextSteps.at(-1)).toMatch(/: leakscope holders --pid PID --output \S/);
  });

  test('names its holder and one pattern from two', () => {
    const { holder, pattern, candidates, nextSteps } = findingOf(captureAt(10), captureAt(25));
    expect(holder).toMatchObject({
      sentence:
        '50 MiB allocated at main.remember is held by main.cache[], a map that grew from 1,280 to 3,200 entries.',
      baseBytes: 20 * MIB,
      guess: false,
      baseSnapshotId: 'holders-10',
      snapshotId: 'holders-25',
    });
    expect([pattern, candidates, nextSteps]).toEqual(['unbounded-map', [], []]);
  });

  test('is matched by a site anywhere in the stack, and not by another line of its function', () => {
    const beneath = held(
      25,
      'main.queue',
      {},
      { stack: [frame('bytes.Clone'), frame('main.decode'), SITE] },
    );
    const otherLine = held(100, 'main.warm', {}, { stack: [frame('main.remember app.go:7')] });
    expect(findingOf(captureAt(25, [otherLine, beneath])).holder).toMatchObject({
      path: 'main.queue[]',
      others: [],
    });
  });

  test('states the sampling error where few samples split a holder', () => {
    const split = (samples: number) => {
      const allocations = [SITE, frame('main.other')].map((site) => ({
        stack: [site],
        bytes: 25 * MIB,
        objects: 1600,
        samples,
      }));
      return findingOf(captureAt(25, [held(25, 'main.cache', {}, { allocations })])).holder!;
    };
    // Half of 10 draws, counting the two that are added: twice sqrt(1/4 / 10) of 50 MiB.
    expect(split(4).errorBytes / MIB).toBeCloseTo(15.8, 1);
    expect(split(4).sentence).toMatch(/^25 MiB \(±15.8 MiB from sampling\) allocated/);
    expect(split(400).sentence).toMatch(/^25 MiB allocated/);
  });

  test('is a guess between two holders of its site, until a second capture shows which grows', () => {
    const batch = held(28, 'main.batch', { kind: 'slice' });
    const unsure = findingOf(captureAt(20, [batch, held(20)]));
    expect(unsure.holder).toMatchObject({
      guess: true,
      sentence: expect.stringContaining('probably'),
    });
    expect(unsure.candidates.toSorted()).toEqual(['growing-slice', 'unbounded-map']);
    const sure = findingOf(captureAt(10, [batch, held(10)]), captureAt(20, [batch, held(20)]));
    expect(sure.holder).toMatchObject({
      path: 'main.cache[]',
      guess: false,
      others: [{ path: 'main.batch[]' }],
    });
  });

  test('shows a length that grew within the same array', () => {
    const early = captureAt(20, [{ ...held(20), bytes: 50 * MIB }]);
    expect(findingOf(early, captureAt(25)).holder!.sentence).toContain(
      'grew from 2,560 to 3,200 entries',
    );
  });

  test('blames the container that grew, not the longest on the path', () => {
    const nested = (minute: number) => {
      const containers = [
        { kind: 'map' as const, path: 'main.users', length: 5000 },
        { kind: 'slice' as const, path: 'main.users[].log', count: 5000, length: 5000 * minute },
      ];
      return captureAt(minute, [
        held(minute, 'main.users[].log', {}, { containers, objects: 5000 * minute }),
      ]);
    };
    expect(findingOf(nested(10), nested(20))).toMatchObject({
      pattern: 'growing-slice',
      holder: { container: { key: 'main.users[].log' } },
    });
  });

  test('is only guessed at by a capture with no allocation stacks', () => {
    const bare = (minute: number) => {
      const capture = madeCapture([
        { ...INDEX, stack: undefined },
        held(minute, 'main.cache', {}, { stack: undefined }),
      ]);
      return digest(holdersSnapshot(capture, 'goref'), {
        id: `${minute}`,
        at: START + minute * MINUTE,
      });
    };
    expect(findingOf(bare(5), bare(15)).holder).toMatchObject({
      path: 'main.cache[]',
      guess: true,
    });
  });

  test.each([
    ['main.bus.subs', { kind: 'slice' }, 'listener-not-removed'],
    [
      'main.config.onChange',
      { kind: 'slice', elementKind: 'func', elementType: 'func()' },
      'listener-not-removed',
    ],
    [
      'main.pool.tasks',
      { kind: 'slice', elementKind: 'func', elementType: 'func()' },
      'growing-slice',
    ],
    ['main.client.pending', { elementKind: 'channel', elementType: 'chan error' }, 'unbounded-map'],
    ['main.net.subnets', { kind: 'sync.Map' }, 'unbounded-map'],
    ['main.outbox', { kind: 'channel' }, 'growing-list'],
  ])('in %s has its exact pattern', (path, container, pattern) => {
    expect(findingOf(captureAt(25, [held(25, path, container)]))).toMatchObject({
      pattern,
      candidates: [],
    });
  });
});

describe('captures beside profiles', () => {
  test('leave the verdict, the window, the runs and the instances as they were', () => {
    for (const profiles of [heapLeak({ instance: 'a' }), quietHeap({ instance: 'a' })]) {
      const captures = [
        captureAt(20, undefined, { instance: 'b', version: 'v9' }),
        captureAt(5000),
      ];
      const { verdict, window, runs, instances, snapshots, timeToLimit } = analyze(profiles);
      expect(analyze([...profiles, ...captures])).toMatchObject({
        verdict,
        window,
        runs,
        instances,
        snapshots,
        timeToLimit,
      });
    }
  });

  test('join their own instance, and never one that is healthy', () => {
    const fleet = [...heapLeak({ instance: 'a' }), ...quietHeap({ instance: 'b', id: 'quiet' })];
    const holderWith = (instance: string) =>
      analyze([...fleet, captureAt(25, undefined, { instance })]).findings[0].holder;
    expect(holderWith('a')).toMatchObject({ guess: false, remarks: [] });
    expect(holderWith('b')).toBeUndefined();
    expect(holderWith('')).toMatchObject({ guess: true });
  });

  test('are not compared across a restart', () => {
    const startedAt = (minute: number) => ({
      processStartedAt: new Date(START + minute * MINUTE).toISOString(),
    });
    const { holder } = findingOf(
      captureAt(10, undefined, {}, startedAt(0)),
      captureAt(60, [held(25)], {}, startedAt(35)),
    );
    expect(holder).toMatchObject({ snapshotId: 'holders-10', baseSnapshotId: null });
  });

  test('say nothing for another version, or when they hold little of the memory', () => {
    const profiles = heapLeak({ version: 'v1' });
    expect(
      analyze([...profiles, captureAt(25, undefined, { version: 'v2' })]).findings[0].holder,
    ).toBeUndefined();
    const { holder, nextSteps } = findingOf(captureAt(40, [held(1)]));
    expect([holder, nextSteps.at(-1)]).toEqual([
      undefined,
      expect.stringContaining('Take a new capture'),
    ]);
  });
});

describe('captures alone', () => {
  test('name the largest holders from one', () => {
    const { verdict, notes, nextSteps } = analyze([captureAt(30)]);
    expect([verdict, notes[0].text]).toEqual([
      'insufficient-data',
      '60 MiB of the 110 MiB heap is held by main.cache[], a map with 3,840 entries.',
    ]);
    expect(nextSteps[0]).toContain('leakscope holders');
  });

  test('make a suspect of what grew between two, and of nothing else', () => {
    const { verdict, findings } = analyze([captureAt(5), captureAt(20)]);
    expect([verdict, findings]).toMatchObject([
      'suspect',
      [{ site: SITE, pattern: 'unbounded-map', ratePerHour: 120 * MIB }],
    ]);
    expect(analyze([captureAt(5), captureAt(20, [held(5)])])).toMatchObject({
      verdict: 'insufficient-data',
      findings: [],
    });
  });
});

test('a long path keeps its root and its container', () => {
  expect(shortPath('a.io/b/pond/v2.all[].(*a.io/b/lru.T).next')).toBe('pond.all[].(*lru.T).next');
  const way =
    'goroutine main.main > net/http.(*Server).Serve: s.Handler.(*net/http.ServeMux).tree.byPath';
  const rest = '[].(*a.io/b/store.connectionWithAVeryLongName).transport.reader.buffer';
  expect(briefPath(way + rest, { key: way })).toBe(
    `goroutine main.main … byPath${shortPath(rest)}`,
  );
});

describe('two sites', () => {
  const OTHER = frame('main.restore app.go:40');
  /** The second begins at `start`. If that is with the first, profiles alone relate the two. */
  const twoLeaks = (start: number) =>
    profiles('heap', (i) => [
      [['main.remember app.go:10'], 3 * i * MIB],
      [['main.restore app.go:40'], 2 * Math.max(0, i - start) * MIB],
    ]);
  const inOneMap = (minute: number, start: number, container = {}) => {
    const allocations = [
      { stack: [SITE], bytes: 3 * minute * MIB, objects: 1000, samples: 1000 },
      { stack: [OTHER], bytes: 2 * (minute - start) * MIB, objects: 1000, samples: 1000 },
    ];
    const bytes = allocations[0].bytes + allocations[1].bytes;
    return captureAt(minute, [held(minute, 'main.cache', container, { bytes, allocations })]);
  };

  test('are one finding where one map holds both', () => {
    const apart = analyze(twoLeaks(12));
    expect([apart.findings.length, apart.headline]).toEqual([2, expect.stringContaining('1 more')]);
    const { findings, headline, growth } = analyze([
      ...twoLeaks(12),
      inOneMap(15, 12),
      inOneMap(25, 12),
    ]);
    expect(findings).toMatchObject([
      {
        key: apart.findings[0].key,
        related: [{ key: apart.findings[1].key, relation: 'held by main.cache too' }],
        holder: { bytes: (75 + 26) * MIB },
      },
    ]);
    expect(findings[0].holder!.sentence).toMatch(
      /^101 MiB allocated at main.remember and main.restore is held/,
    );
    expect(headline).not.toContain('1 more');
    expect(growth![0].explained).toEqual([{ key: findings[0].key, share: expect.closeTo(1) }]);
  });

  test("stay two where it is only the runtime's timers that hold both", () => {
    const captures = [15, 25].map((minute) => inOneMap(minute, 12, { kind: 'timers' }));
    const { findings } = analyze([...twoLeaks(12), ...captures]);
    expect(findings.map(({ holder }) => holder?.container?.kind)).toEqual(['timers', 'timers']);
  });

  test("of one finding do not lend each other their holders' bytes", () => {
    const captures = [10, 25].map((minute) =>
      captureAt(minute, [
        held(minute, 'main.cache', {}, { bytes: 2 * minute * MIB }),
        held(minute, 'main.backlog', {}, { bytes: 3 * minute * MIB, stack: [OTHER] }),
      ]),
    );
    const together = profiles('heap', (i) => [
      [['main.remember app.go:10', 'main.serve'], 3 * i * MIB],
      [['main.restore app.go:40', 'main.remember app.go:12', 'main.serve'], 3 * i * MIB],
    ]);
    const [finding] = analyze([...together, ...captures]).findings;
    expect([finding.site, finding.related[0].site]).toMatchObject([SITE, OTHER]);
    expect(finding.holder!.sentence).toMatch(
      /^50 MiB allocated at main.remember is held by main.cache/,
    );
  });
});

test('a comparison spells out that slices pin arrays', () => {
  const [base, target] = [10, 25].map((minute) =>
    madeCapture([held(minute, 'main.heads', {}, { pinned: { usedBytes: 64, arrayBytes: MIB } })]),
  );
  expect(comparison({ base, target }, 5)).toContain(
    'entries, small slices keep large arrays alive',
  );
});

test('a long path leaves out the start of the one above it', () => {
  const channel = 'goroutine main.main > svc.Run: service.(*main.program).topics[].channels[]';
  const shown = `${channel}.deferred[].body`;
  expect(
    [`${channel}.deferred`, `${channel}.queue[]`, 'main.all'].map((path) =>
      pathBeside(path, shown),
    ),
  ).toEqual(['… deferred', '… queue[]', 'main.all']);
});

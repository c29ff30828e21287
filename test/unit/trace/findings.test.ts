import { describe, expect, test } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { digest, type DigestMeta } from '@/lib/detect/input/digest';
import { verifyFix } from '@/lib/detect/verify-fix';
import { readTraceBytes } from '@/lib/formats/trace/read';
import { Random } from '../../bench/simulation/random';
import { goStatementLine, traceBytesOf } from '../../support/traces';
import { MINUTE, profiles, quietHeap, START } from '../detect/build';
import { arrivals, simulatedTrace, type SimulatedSite } from './simulate';

const RUNS = Number(process.env.LEAKSCOPE_TEST_RUNS ?? 3);

function seeded(seed: number) {
  const random = new Random(seed);
  return () => random.uniform();
}

const digestOf = (bytes: Uint8Array, meta: Partial<DigestMeta> = {}) =>
  digest(
    readTraceBytes(bytes, (warning) => expect.fail(warning)),
    { id: 'trace', at: START, ...meta },
  );
const recorded = (name: string, meta?: Partial<DigestMeta>) => digestOf(traceBytesOf(name), meta);

describe('recorded traces', () => {
  test.each(['go1.22', 'go1.23', 'go1.24', 'go1.25', 'go1.26'])(
    '%s shows its five leaks alone',
    (go) => {
      const { verdict, findings } = analyze([recorded(`${go}-leaks`)]);
      expect(verdict).toBe('leak');
      const expected = [
        ['notify', 'leak', 'blocked-send', 100],
        ['fetch', 'leak', 'blocked-send', 200 / 3],
        ['watch', 'leak', 'nil-channel', 1000 / 60],
        ['subscribe', 'suspect', 'blocked-receive', 50],
        ['keepAlive', 'suspect', 'endless-loop', 20],
      ] as const;
      expect(findings).toMatchObject(
        expected.map(([name, itsVerdict, pattern]) => ({
          ...{ verdict: itsVerdict, pattern },
          creator: { function: `main.${name}`, line: goStatementLine(name) },
          site: { function: `main.${name}.func1`, line: goStatementLine(name) + 1 },
        })),
      );
      findings.forEach(({ ratePerHour }, i) =>
        expect(ratePerHour! / 3600 / expected[i][3]).toBeCloseTo(1, 1),
      );
    },
  );

  test.each(['go1.25', 'go1.26'])("%s's flight recorder shows its leak", (go) => {
    const { findings } = analyze([recorded(`${go}-flight`)]);
    expect(findings).toMatchObject([{ verdict: 'leak', creator: { function: 'main.notify' } }]);
  });

  test.each(['go1.22', 'go1.26'])('%s has no finding among healthy look-alikes', (go) => {
    const { verdict, findings, notes } = analyze([recorded(`${go}-healthy`)]);
    expect([verdict, findings]).toEqual(['insufficient-data', []]);
    expect(notes[0].text).toMatch(/main.startPool.* started 300 .* look like a worker pool/);
  });
});

describe('servers that we did not write', () => {
  test.each(['nats-rising-clients', 'caddy-long-requests'])('%s has no finding', (name) => {
    const { findings, notes } = analyze([recorded(name)]);
    expect(findings).toEqual([]);
    expect(notes[0].text).toContain('none ended');
  });

  test("Caddy's hung upstream is one suspect, at the proxy's call", () => {
    const { findings } = analyze([recorded('caddy-hung-upstream')]);
    const site = { function: expect.stringMatching(/reverseproxy\.\(\*Handler\)\.reverseProxy$/) };
    expect(findings).toMatchObject([{ verdict: 'suspect', site }]);
    expect(findings[0].related).toHaveLength(3);
  });
});

describe('simulated traces of 5 s', () => {
  const LENGTH = 5000;
  const forEver = () => Infinity;
  type Make = (random: () => number) => Partial<SimulatedSite> & Pick<SimulatedSite, 'lives'>;
  const spread = (random: () => number, meanMs: number) => () => -meanMs * Math.log(1 - random());
  const steady =
    (perSecond: number, fromMs: number, lengthMs: number): Make =>
    (random) => ({
      lives: arrivals(random, perSecond, [fromMs, LENGTH], () => lengthMs),
    });

  const CASES: [name: string, verdict: string | undefined, Make][] = [
    ['timeouts of 30 s, under a steady load', undefined, steady(30, -40_000, 30_000)],
    ['requests of 2 s, under a new load', undefined, steady(100, 0, 2000)],
    ['requests of 4 s, under a new load', undefined, steady(100, 0, 4000)],
    [
      'a pool that fills in 3 s',
      undefined,
      (random) => ({ lives: arrivals(random, 100, [0, 3000], forEver) }),
    ],
    ['a load that begins in the last second', undefined, steady(300, 4000, Infinity)],
    [
      'connections of all lengths',
      undefined,
      (random) => ({
        reason: 'network',
        lives: arrivals(random, 40, [-60_000, LENGTH], spread(random, 10_000)),
      }),
    ],
    [
      'senders that each wait a second',
      undefined,
      (random) => ({ ...steady(200, -2000, 1000)(random), reason: 'chan send' }),
    ],
    // Nothing in the trace tells this one from a leak, so it must not be called one.
    ['timeouts of 30 s, under a new load', 'suspect', steady(30, 0, 30_000)],
    ['receivers that have piled up for 20 minutes', 'leak', steady(10, -20 * MINUTE, Infinity)],
    [
      'senders whose load stops halfway',
      'leak',
      (random) => ({ reason: 'chan send', lives: arrivals(random, 100, [0, 2500], forEver) }),
    ],
    [
      'senders that leak once in 50',
      'leak',
      (random) => ({
        reason: 'chan send',
        lives: arrivals(random, 1000, [0, LENGTH], () => (random() < 0.02 ? Infinity : 5)),
      }),
    ],
    [
      'senders in a batch each second',
      'leak',
      () => ({
        reason: 'chan send',
        lives: Array.from({ length: 200 }, (_, i) => [300 + 1000 * (i % 5), Infinity]),
      }),
    ],
    [
      'senders from 30 callers',
      'leak',
      (random) => ({
        ...steady(40, 0, Infinity)(random),
        reason: 'chan send',
        callers: Array.from({ length: 30 }, (_, i) => `main.route${i}`),
      }),
    ],
  ];

  test.each(CASES)('%s: %s', (_, verdict, make) => {
    const verdicts = Array.from({ length: RUNS }, (_, seed) => {
      const site = { name: 'work', reason: 'chan receive' as const, ...make(seeded(seed + 1)) };
      return analyze([digestOf(simulatedTrace(LENGTH, [site]))]).findings[0]?.verdict;
    });
    expect(verdicts).toEqual(verdicts.map(() => verdict));
  });

  test('half a second is too short to judge', () => {
    const lives = arrivals(seeded(1), 1000, [0, 500], forEver);
    const report = analyze([
      digestOf(simulatedTrace(500, [{ name: 'work', reason: 'chan send', lives }])),
    ]);
    expect(report).toMatchObject({
      findings: [],
      headline: 'A trace of 500 ms is too short to show whether there is a leak.',
    });
  });
});

describe('a trace beside other data', () => {
  const senders = (count: (i: number) => number) =>
    profiles('goroutine', (i) => [
      [['runtime.chansend1', 'main.notify.func1 leaks.go:18'], count(i)],
    ]);
  const flight = (minute: number) => recorded('go1.26-flight', { at: START + minute * MINUTE });

  test("gives a profile's finding its go statement", () => {
    const { findings } = analyze([...senders((i) => 100 * i), flight(30)]);
    expect(findings).toMatchObject([
      { creator: { function: 'main.notify' }, afterSnapshotId: 'goroutine-29' },
    ]);
  });

  test('yields to the goroutine profiles that follow it', () => {
    const { verdict, notes } = analyze([...senders(() => 300), flight(0)]);
    expect(verdict).toBe('healthy');
    const ofPod = senders(() => 300).map((each) => ({ ...each, instance: 'pod-1' }));
    expect(analyze([...ofPod, flight(0)]).verdict).toBe('healthy');
    expect(analyze([...ofPod, { ...flight(0), instance: 'pod-2' }]).verdict).toBe('leak');
    expect(notes[0].text).toContain('show no lasting growth');
  });

  test('counts where it is newer than they are, or where there are only heaps', () => {
    for (const others of [senders(() => 300), quietHeap()]) {
      const { verdict, headline } = analyze([...others, flight(30)]);
      expect([verdict, headline]).toEqual(['leak', expect.stringMatching(/^Leak: 300 goroutines/)]);
    }
  });

  test('can be marked as expected', () => {
    const [{ key }] = analyze([flight(0)]).findings;
    const { verdict, expected } = analyze([flight(0)], { expectedKeys: [key] });
    expect([verdict, expected.length]).toEqual(['insufficient-data', 1]);
  });

  test('is cleared only by a later trace in which the same code starts and ends them', () => {
    const later = (name: string) => recorded(name, { at: START + MINUTE });
    expect(analyze([flight(0), later('go1.26-fixed')]).findings).toEqual([]);
    expect(analyze([flight(0), later('go1.26-healthy')]).verdict).toBe('leak');
    const statuses = ['go1.26-fixed', 'go1.26-healthy', 'go1.25-flight'].map(
      (name) => verifyFix([flight(0)], [later(name)]).status,
    );
    expect(statuses).toEqual(['fixed', 'too-early', 'still-leaking']);
  });
});

import { describe, expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { rateWords } from '@/lib/detect/findings/words';
import { topSites } from '@/lib/detect/top-sites';
import { heapLeak, MIB, MINUTE, profiles, quietHeap, START } from './build';

const iso = (minutes: number) => new Date(START + minutes * MINUTE).toISOString();

describe('a finding', () => {
  it('gives the line, rate, amount, start and snapshots to compare', () => {
    const digests = profiles(
      'heap',
      (i) => [[['main.remember app.go:10'], (5 + 2 * Math.max(0, i - 20)) * MIB]],
      { length: 60 },
    );
    const report = analyze(digests.toReversed());
    expect(report.findings).toHaveLength(1);
    const [finding] = report.findings;
    expect(finding).toMatchObject({
      verdict: 'leak',
      site: { function: 'main.remember', file: 'app.go', line: 10 },
      unit: 'bytes',
      amount: 78 * MIB,
      startedAt: iso(20),
      startedBeforeWindow: false,
      beforeSnapshotId: 'heap-20',
      afterSnapshotId: 'heap-59',
    });
    expect(finding.ratePerHour! / MIB).toBeCloseTo(120);
    expect(report.headline).toBe(
      'Leak: heap allocated at main.remember (app.go:10) is growing by 120 MiB an hour.',
    );
  });

  it.each([
    [30, '30 goroutines an hour'],
    [0.25, '6 goroutines a day'],
    [0.005, '3.6 goroutines a month'],
  ])('words %d goroutines an hour in a period that shows it', (perHour, words) => {
    expect(rateWords(perHour, 'goroutines')).toBe(words);
  });

  it('keeps its key when the line moves, and can be marked expected', () => {
    const [{ key }] = analyze(heapLeak()).findings;
    const report = analyze(heapLeak({}, 'main.remember app.go:99'), { expectedKeys: [key] });
    expect(report).toMatchObject({ verdict: 'healthy', findings: [], expected: [{ key }] });
  });

  it('merges the stacks through one line, and shows the one that grew', () => {
    const digests = profiles('heap', (i) => [
      [['main.alloc', 'main.big'], 300 * MIB],
      [['main.alloc', 'main.leaky'], 2 * i * MIB],
    ]);
    const { findings } = analyze(digests);
    expect(findings.map(({ stack }) => stack[1].function)).toEqual(['main.leaky']);
  });

  it('is not made of memory that moves from one stack to another', () => {
    const digests = profiles('heap', (i) => [
      [['main.alloc', 'main.load'], (100 - 2 * i) * MIB],
      [['main.alloc', 'main.refresh'], 2 * i * MIB],
    ]);
    expect(analyze(digests).verdict).toBe('healthy');
  });

  it('has no site when the leak is spread over hundreds of lines', () => {
    const digests = profiles('heap', (i) =>
      Array.from({ length: 5 * i }, (_, n) => [[`main.f${n}`], MIB / 2]),
    );
    expect(analyze(digests).findings).toMatchObject([{ verdict: 'leak', site: null }]);
  });

  it('keeps the first and last points and the peak in a long trend', () => {
    const digests = profiles('heap', (i) => [[['main.f'], (i === 777 ? 9000 : i) * MIB]], {
      length: 2000,
    });
    const [{ trend }] = analyze(digests).findings;
    expect(trend.length).toBeLessThanOrEqual(120);
    expect(trend.map(({ value }) => value / MIB)).toEqual(expect.arrayContaining([0, 9000, 1999]));
  });
});

describe('windows', () => {
  it.each([
    ['a second', 1000, 20],
    ['a day', 1440 * MINUTE, 6],
  ])('finds a leak in snapshots %s apart', (_, intervalMs, length) => {
    const [finding] = analyze(heapLeak({ intervalMs, length })).findings;
    expect(finding.verdict).toBe('leak');
    expect(finding.ratePerHour! / MIB).toBeCloseTo((2 * 3_600_000) / intervalMs);
  });

  it('measures the rate across a long gap', () => {
    const digests = heapLeak({ length: 300 }).filter((_, i) => i < 8 || i > 290);
    expect(analyze(digests).findings[0].ratePerHour! / MIB).toBeCloseTo(120);
  });

  it('finds a leak that began in the last hour of a day', () => {
    const digests = profiles('heap', (i) => [[['main.f'], (20 + Math.max(0, i - 1390)) * MIB]], {
      length: 1440,
    });
    expect(analyze(digests).verdict).toBe('leak');
  });

  it('does not count a gap as time in which nothing grew', () => {
    const [early] = heapLeak({ length: 1, from: -1500 });
    expect(analyze([early, ...heapLeak({ length: 20 })]).verdict).toBe('leak');
  });

  it('calls a quarter of an hour of growth a leak after a quiet day, only when it is a surge', () => {
    const after = (perMinute: number) =>
      profiles('heap', (i) => [[['main.f'], (20 + perMinute * Math.max(0, i - 1424)) * MIB]], {
        length: 1440,
      });
    expect([2, 30].map((pace) => analyze(after(pace)).verdict)).toEqual(['healthy', 'leak']);
  });

  it('is not misled by a heap profile that changes only every few polls', () => {
    const digests = heapLeak({ intervalMs: 1000, length: 45 });
    const stale = digests.map(({ id, at }, i) => ({ ...digests[i - (i % 6)], id, at }));
    expect(analyze(stale).verdict).toBe('leak');
  });

  it('gives no rate for snapshots with no times', () => {
    expect(analyze(heapLeak({ undated: true })).findings).toMatchObject([
      { verdict: 'leak', ratePerHour: null, startedAt: null },
    ]);
  });
});

describe('allocation counters', () => {
  const verdictWith = (freed: (i: number) => number) =>
    analyze(profiles('heap', (i) => [[['main.f'], (20 + 2 * i) * MIB, {}, freed(i) * MIB]]))
      .verdict;

  it('show a leak where a site frees nothing, or at a steady rate', () => {
    expect([verdictWith(() => 0), verdictWith((i) => 500 * i)]).toEqual(['leak', 'leak']);
  });

  it('show traffic where the rate of allocation rises with the level', () => {
    expect(verdictWith((i) => 50 * (20 * i + i * i))).toBe('healthy');
  });

  it('show a full cache where freeing has begun, and the gain since is within its noise', () => {
    expect(verdictWith((i) => 8 * Math.max(0, i - 18))).toBe('healthy');
    expect(verdictWith((i) => 2 * Math.max(0, i - 18))).toBe('leak');
  });
});

describe('little data', () => {
  it('ranks suspects from two snapshots, and leaves out sampling noise', () => {
    const digests = profiles(
      'heap',
      (i) => [
        [['main.small'], (10 + 30 * i) * MIB],
        [['main.large'], (10 + 90 * i) * MIB],
        [['main.noise'], (10 + 4 * i) * MIB],
      ],
      { length: 2 },
    );
    const report = analyze(digests);
    expect(report.verdict).toBe('suspect');
    expect(report.findings.map(({ site }) => site?.function)).toEqual(['main.large', 'main.small']);
  });

  it.each([0, 1, 3])(
    'does not call %i quiet snapshots healthy, and says what to capture',
    (length) => {
      const report = analyze(quietHeap({ length }));
      expect(report.verdict).toBe('insufficient-data');
      expect(report.nextSteps[0]).toContain('http://HOST:6060');
    },
  );
});

describe('instances and runs', () => {
  it('counts the instances that leak', () => {
    const digests = [...'abcdefg'].flatMap((instance) => heapLeak({ instance }));
    const [finding] = analyze([...digests, ...quietHeap({ instance: 'h' })]).findings;
    expect(finding.instances).toEqual({ affected: [...'abcdefg'], total: 8 });
    expect(finding.summary).toContain('7 of 8 instances');
    expect(finding.ratePerHour! / MIB).toBeCloseTo(120);
  });

  it('finds a leak that restarts cut short, in pods that change their names', () => {
    const digests = [0, 1, 2, 3, 4].flatMap((run) =>
      heapLeak({ from: 5 * run, length: 5, instance: `pod-${run}` }),
    );
    expect(analyze(digests).verdict).toBe('leak');
  });

  it("splits goroutine profiles at the restarts that the heap's counters show", () => {
    const digests = [0, 12, 24].flatMap((from) => [
      ...quietHeap({ from, length: 12 }),
      ...profiles('goroutine', (i) => [[['main.wait'], 10 * i]], { from: from - 0.01, length: 12 }),
    ]);
    const report = analyze(digests);
    expect(report.runs.map(({ snapshots }) => snapshots)).toEqual([24, 24, 24]);
    expect(report.findings[0].trend.filter(({ restart }) => restart)).toHaveLength(2);
  });

  it('sees no restart in allocation totals that are deltas', () => {
    const info = { deltaTypes: ['alloc_space'] };
    expect(
      analyze([0, 10].flatMap((from) => quietHeap({ from, length: 10, info }))).runs,
    ).toHaveLength(1);
  });

  it('keeps a leak through a restart, until the new run has shown that it is gone', () => {
    const after = (length: number) => analyze([...heapLeak(), ...quietHeap({ from: 30, length })]);
    expect(after(4)).toMatchObject({ verdict: 'leak', resolved: [] });
    expect(after(15)).toMatchObject({ verdict: 'healthy', resolved: [{ site: { line: 10 } }] });
  });

  it('follows a leak to its new line in a new version', () => {
    const digests = [
      ...heapLeak({ version: '1' }),
      ...heapLeak({ from: 30, length: 15, version: '2' }, 'main.remember app.go:14'),
    ];
    expect(analyze(digests)).toMatchObject({
      findings: [{ site: { line: 14 }, versions: ['2', '1'] }],
      resolved: [],
    });
  });

  it('knows a warm-up from an earlier run that levelled off', () => {
    const cache = (from: number, length: number) =>
      profiles('heap', (i) => [[['main.cache'], 3 * Math.min(i, 20) * MIB]], { from, length });
    expect(analyze(cache(60, 15)).verdict).toBe('leak');
    for (const length of [27, 60])
      expect(analyze([...cache(0, length), ...cache(60, 15)]).verdict).toBe('healthy');
  });
});

it('charts the top sites, summed over instances, with gaps as null', () => {
  const digests = ['a', 'b'].flatMap((instance) =>
    heapLeak({ instance }).filter((_, i) => i < 10 || i > 20),
  );
  const { times, sites, other } = topSites(digests, 1);
  expect(times).toHaveLength(30);
  expect(sites).toMatchObject([{ key: analyze(digests).findings[0].key }]);
  expect([sites[0].values[29], other[29], other[15]]).toEqual([116 * MIB, 100 * MIB, null]);
});

import { describe, expect, it } from 'vitest';
import { analyze } from '@/lib/detect/analyze';
import { findingKey } from '@/lib/detect/input/catalog';
import { verifyFix } from '@/lib/detect/verify-fix';
import { figures, frame, heapLeak, MIB, profiles, quietHeap, type Row } from './build';

const keyOf = (name: string, kind: 'heap' | 'goroutine' = 'heap') => findingKey(kind, frame(name));
const sitesOf = (report) => report.findings.map(({ site }) => site?.function);
const ROUTER = ['web.route web.go:1', 'web.serve web.go:2'];

/** Twelve lines under one call. Each gains 3 MiB in the half hour, in samples of half a MiB. */
const spread = (i: number): Row[] =>
  Array.from({ length: 12 }, (_, n) => [
    [`store.part${n} store.go:${n + 1}`, 'store.Ingest store.go:90', ...ROUTER],
    (Math.floor((i + (n % 5)) / 5) * MIB) / 2,
  ]);

describe('a leak over many lines', () => {
  it('is one finding, at the deepest caller that explains it', () => {
    const report = analyze(profiles('heap', spread));
    expect(report.findings).toMatchObject([
      { verdict: 'leak', site: { function: 'store.Ingest', line: 90 }, share: expect.closeTo(1) },
    ]);
    expect(report.findings[0].summary).toContain('allocated under store.Ingest');
    expect(report.findings[0].related).toHaveLength(12);
    expect(report.findings[0].ratePerHour! / MIB).toBeCloseTo(72, -1);
  });

  it('says what share of the exact growth it explains, and leaves the rest unexplained', () => {
    const exact = figures((i) => ({ heap_live_bytes: (10 + 2 * i) * MIB }));
    const { findings, growth } = analyze([...profiles('heap', spread), ...exact]);
    expect(findings).toMatchObject([{ share: expect.closeTo(0.6, 1) }]);
    expect(growth).toMatchObject([
      {
        ratePerHour: expect.closeTo(120 * MIB, -1),
        explained: [{ key: findings[0].key }],
        unexplainedShare: expect.closeTo(0.4, 1),
      },
    ]);
  });

  it('keeps a mark that was put on its largest line', () => {
    const digests = profiles('heap', (i) => [
      ...spread(i),
      [['store.index store.go:50', 'store.Ingest store.go:90', ...ROUTER], (i * MIB) / 2],
    ]);
    expect(analyze(digests, { expectedKeys: [keyOf('store.index')] })).toMatchObject({
      verdict: 'healthy',
      expected: [{ key: keyOf('store.Ingest') }],
    });
  });

  it('is not made of two leaks that share a router', () => {
    const digests = profiles('heap', (i) => [
      [['a.Put', 'a.Handle', 'web.route web.go:5', ROUTER[1]], 2 * i * MIB],
      [['b.Log', 'b.Handle', 'web.route web.go:6', ROUTER[1]], 1.8 * i * MIB],
    ]);
    expect(sitesOf(analyze(digests))).toEqual(['a.Put', 'b.Log']);
  });
});

describe('a mark', () => {
  const digests = profiles('heap', (i) => [
    [['main.cache', 'main.handle'], 5 * i * MIB],
    [['main.handle'], 2 * i * MIB],
  ]);
  const exact = figures((i) => ({ heap_live_bytes: (10 + 7 * i) * MIB }));

  it('does not hide a separate leak in its caller', () => {
    expect(sitesOf(analyze(digests))).toEqual(['main.cache']);
    const report = analyze([...digests, ...exact], { expectedKeys: [keyOf('main.cache')] });
    expect([report.verdict, sitesOf(report)]).toEqual(['leak', ['main.handle']]);
  });

  it("covers the process's total, and what surely follows from the site", () => {
    const all = [
      ...profiles('goroutine', (i) => [[['runtime.chanrecv', 'main.job.func1'], 50 * i]]),
      ...profiles('heap', (i) => [[['main.job'], 2 * i * MIB]]),
      ...figures((i) => ({ heap_live_bytes: (10 + 2 * i) * MIB, goroutines: 9 + 50 * i })),
    ];
    const report = analyze(all, { expectedKeys: [keyOf('main.job.func1', 'goroutine')] });
    expect(report.verdict).toBe('healthy');
    expect(report.headline).toContain('apart from growth that is marked as expected');
  });

  it('from when a waiting library was blamed finds its caller', () => {
    const library = 'golang.org/x/sync/singleflight.(*Group).Do';
    const stack = [
      'sync.(*WaitGroup).Wait',
      `${library} golang.org/x/sync@v0.1.0/singleflight/s.go:9`,
      'main.tick',
    ];
    const waiting = profiles('goroutine', (i) => [[stack, 5 * i]]);
    expect(analyze(waiting, { expectedKeys: [keyOf(library, 'goroutine')] })).toMatchObject({
      findings: [],
      expected: [{ site: { function: 'main.tick' } }],
    });
  });
});

describe('memory outside Go', () => {
  const rss = (i: number, anonymous?: number) => ({
    sys_bytes: 60 * MIB,
    rss_bytes: (70 + 10 * i) * MIB,
    ...(anonymous !== undefined && {
      rss_anon_bytes: (60 + anonymous) * MIB,
      rss_file_bytes: (10 + 10 * i - anonymous) * MIB,
    }),
  });

  it('is no leak when it is a mapped file', () => {
    expect(analyze(figures((i) => rss(i, 0)))).toMatchObject({
      verdict: 'healthy',
      notes: [{ topic: 'mapped-files' }],
    });
  });

  it('names both causes only where the figures cannot tell', () => {
    const reasons = (digests) => analyze(digests).findings[0].reasons.join(' ');
    expect(reasons(figures((i) => rss(i)))).toMatch(/C code\. It may also be a mapped file/);
    expect(reasons(figures((i) => rss(i, 10 * i)))).toMatch(/not a mapped file/);
  });

  it('is one finding with the Go objects that grow beside it, sized by the larger', () => {
    const { findings } = analyze([...heapLeak(), ...figures((i) => rss(i))]);
    expect(findings).toMatchObject([{ kind: 'native', site: { function: 'main.remember' } }]);
    expect(findings[0].ratePerHour! / MIB).toBeCloseTo(600);
    expect(findings[0].reasons.join(' ')).toContain('This line is a guess');
  });
});

it('says what a healthy verdict could have seen, and is right about it', () => {
  const [, stated] = /faster than about ([\d.]+) MiB an hour/.exec(
    analyze(quietHeap()).reasons.join(' '),
  )!;
  const atThatRate = profiles('heap', (i) => [[['main.f'], (Number(stated) * MIB * i) / 60]]);
  expect(analyze(atThatRate).verdict).toBe('leak');
});

it('does not call a suspect that goes away a leak', () => {
  const before = profiles('heap', (i) => [[['main.f'], 40 * i * MIB]], { length: 4 });
  const { status, headline } = verifyFix(before, quietHeap({ from: 30 }));
  expect([status, headline]).toEqual([
    'fixed',
    expect.stringMatching(/^The suspected growth is no longer/),
  ]);
});

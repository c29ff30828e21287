import { describe, expect, test } from 'vitest';
import { diff } from '@/lib/profile/calls/diff';
import { PASTED } from './samples';
import { contentOf, fixture, fixtureText, read, refusal, samplesOf } from './support';

const MIB = 1024 * 1024;
const listing = (name: string) => PASTED[`${name}.pprof.txt`];
const rowsOnly = (text: string) => text.slice(text.indexOf('cum%\n') + 5);
const [before, profile] = await Promise.all(
  ['heap-1', 'heap-3'].map(async (name) => (await read(fixture(`pasted/${name}.pb.gz`))).first),
);

/** Sums of one sample type by leaf, in hundredths of a MiB, which is as much as pprof prints. */
function flat(snapshot, type = 'inuse_space', key = 'names') {
  const column = snapshot.sampleTypes.findIndex((each) => each.type === type);
  const sums = {};
  for (const sample of samplesOf(snapshot))
    if (sample.values[column])
      sums[sample[key][0]] = (sums[sample[key][0]] ?? 0) + sample.values[column];
  return Object.fromEntries(
    Object.entries(sums).map(([name, sum]) => [name, (sum / MIB).toFixed(2)]),
  );
}

describe('top', () => {
  test('gives the profile’s flat values, program and time, and says that it has no stacks', async () => {
    const { first, warnings } = await read(listing('top-all'));
    expect(flat(first)).toEqual(flat(profile));
    expect(first).toMatchObject({
      kind: 'heap',
      program: 'figures',
      buildId: profile.buildId,
      capturedAt: Math.floor(profile.capturedAt! / 1000) * 1000,
      omitted: { callers: true, mostPerRow: 0 },
    });
    expect(warnings).toEqual([expect.stringContaining('no stacks')]);
  });

  test.each(['top-3-after', 'top-cum', 'list', 'peek'])(
    '%s bounds every row that it leaves out',
    async (name) => {
      const { first, warnings } = await read(listing(name));
      const [listed, all] = [flat(first), flat(profile)];
      expect(all).toMatchObject(listed);
      const missing = Object.keys(all).filter((each) => !(each in listed));
      expect(missing).not.toEqual([]);
      for (const each of missing)
        expect(first.omitted!.mostPerRow).toBeGreaterThanOrEqual(all[each] * MIB);
      expect(first.omitted!.totals!.inuse_space / MIB).toBeCloseTo(
        (await read(fixture('pasted/heap-3.pb.gz'))).totals[0].inuse_space / MIB,
        1,
      );
      expect(warnings.join()).toMatch(/shows .* of .*at most/);
    },
  );

  test('-lines and list give each line', async () => {
    const places = (snapshot) =>
      Object.entries(flat(snapshot, 'inuse_space', 'frames'))
        .map(([name, value]) => `${name.replace(/ .*:/, ':')} ${value}`)
        .sort();
    expect(places((await read(listing('top-lines'))).first)).toEqual(places(profile));
    expect(places((await read(listing('list'))).first)).toEqual(
      places(profile).filter((place) => place.startsWith('main.keep')),
    );
  });

  test('object counts are a heap', async () => {
    expect((await read(listing('top-objects'))).first).toMatchObject({
      kind: 'heap',
      sampleTypes: [{ type: 'alloc_objects', unit: 'count' }],
    });
  });

  test('goroutines are placed where they wait, as a guess', async () => {
    const { first, warnings, totals } = await read(listing('top-goroutine'));
    expect(samplesOf(first)[0]).toMatchObject({
      names: ['runtime.gopark', 'main.awaitReply'],
      values: [150],
    });
    expect([first.kind, totals[0].goroutine, warnings.join()]).toEqual([
      'goroutine',
      151,
      expect.stringContaining('guess'),
    ]);
  });

  test.each([
    ['negative rows', listing('top-base')],
    ['its command', `$ go tool pprof -top -base a.pb.gz b.pb.gz\n${listing('top-all')}`],
    [
      'its duration',
      listing('top-all').replace('Showing', 'Duration: 30.01s, Total samples = 26.05MB \nShowing'),
    ],
  ])('a difference is known by %s', async (_, text) => {
    const { first } = await read(text);
    expect([first.deltaTypes, first.omitted!.totals]).toEqual([['inuse_space'], undefined]);
  });

  test('rows alone give the total by their shares, and the type as a guess', async () => {
    const { first, warnings } = await read(rowsOnly(listing('top-3-after')));
    expect(first.omitted!.totals!.inuse_space / MIB).toBeCloseTo(26.05, 1);
    expect(warnings.join()).toContain('read as inuse_space');
  });

  test('rows that were picked out of the middle set no bound by the last one', async () => {
    const { first } = await read(listing('top-all').replace(/.*main.hold\n/, ''));
    expect(first.omitted!.mostPerRow! / MIB).toBeCloseTo(Number(flat(profile)['main.hold']), 1);
  });

  test.each([
    ['Nov 27, 2019 at 2:23am (PST)', '2019-11-27T10:23:00Z'],
    ['Mar 2, 2026 at 12:05pm (+0530)', '2026-03-02T06:35:00Z'],
    ['Mar 2, 2026 at 12:05am (UTC)', '2026-03-02T00:05:00Z'],
    ['2026-03-02 09:00:00 CEST', '2026-03-02T07:00:00Z'],
    ['2026-03-02 09:00:00 -03', '2026-03-02T12:00:00Z'],
  ])('the time %s', async (time, instant) => {
    expect(
      (await read(listing('top-all').replace(/Time: .*/, `Time: ${time}`))).first.capturedAt,
    ).toBe(Date.parse(instant));
  });

  test('the heading of Go 1.8 is read, and the type comes from the command', async () => {
    const { first } = await read(`$ go tool pprof --alloc_space api mem.prof
(pprof) top2
1536kB of 2048kB total (75.00%)
Dropped 10 nodes (cum <= 10.24kB)
Showing top 2 nodes out of 30 (cum >= 512kB)
      flat  flat%   sum%        cum   cum%
    1024kB 50.00% 50.00%     1024kB 50.00%  main.a
     512kB 25.00% 75.00%      512kB 25.00%  main.b
`);
    expect(first.omitted).toEqual({
      callers: true,
      mostPerRow: 512 * 1024,
      totals: { alloc_space: 2 * MIB },
    });
  });

  test('rows that were rounded by hand, below an issue form, are one heap', async () => {
    const { snapshots, totals } = await read(
      'Type: bug\n600MB 60% 60% 600MB 60% main.a\n250MB 30% 90% 250MB 30% main.b\n',
    );
    expect([snapshots[0].kind, totals]).toEqual(['heap', [{ inuse_space: 850 * MIB }]]);
  });

  test('jeprof’s listing is native memory', async () => {
    const [text, heap] = await Promise.all(
      ['top.txt', 'heap'].map((end) => read(fixture(`native/jemalloc.${end}`))),
    );
    expect(text.first.kind).toBe('native');
    expect(text.totals[0].inuse_space / heap.totals[0].inuse_space).toBeCloseTo(1, 3);
  });
});

describe('several listings in one paste', () => {
  test('views of one profile are one snapshot, with the best of each', async () => {
    const body = (name: string) => listing(name).replace(/^(?:File|Build ID|Type|Time):.*\n/gm, '');
    const { snapshots, first } = await read(
      `${listing('top-3-after')}(pprof) top -cum\n${body('top-cum')}(pprof) list keep\n${body('list')}(pprof) ${body('peek')}` +
        `(pprof) sample_index = alloc_objects\n(pprof) top\n${body('top-objects')}(pprof) `,
    );
    expect(snapshots).toHaveLength(1);
    expect(first.sampleTypes.map(({ type }) => type)).toEqual(['inuse_space', 'alloc_objects']);
    expect(flat(profile)).toMatchObject(flat(first));
    expect(samplesOf(first).map(({ names }) => names.join('<'))).toContain(
      'main.hold<main.keepToken',
    );
  });

  test.each([
    ['with headings', (text: string) => text],
    ['with none', rowsOnly],
  ])('two profiles are two snapshots, %s', async (_, cut) => {
    const { totals } = await read(cut(listing('top-2-before')) + cut(listing('top-3-after')));
    expect(totals.map((each) => Math.round(each.inuse_space / MIB))).toEqual([10, 23]);
  });

  test('a listing with no heading does not take the time of the one above', async () => {
    const { snapshots } = await read(listing('top-2-before') + rowsOnly(listing('top-3-after')));
    expect(snapshots.map(({ capturedAt }) => capturedAt !== null)).toEqual([true, false]);
  });
});

describe('whole stacks', () => {
  test('-raw is the profile', async () => {
    const { first, warnings } = await read(listing('raw'));
    expect([contentOf(first), warnings]).toEqual([contentOf(profile), []]);
    expect(first).toMatchObject({
      capturedAt: profile.capturedAt,
      period: profile.period,
      buildId: profile.buildId,
    });
  });

  test('-traces has its stacks', async () => {
    const { first, warnings } = await read(listing('traces'));
    const stacks = (snapshot) =>
      new Set(
        samplesOf(snapshot)
          .filter(({ values }) => values.at(-1))
          .map(({ names }) => names.join()),
      );
    expect([stacks(first), flat(first), first.omitted, warnings]).toEqual([
      stacks(profile),
      flat(profile),
      undefined,
      [],
    ]);
  });

  test('-traces that is cut short says so', async () => {
    const { first, warnings } = await read(listing('traces').replace(/-+\+-+\n$/, ''));
    expect([first.omitted, warnings]).toEqual([{}, [expect.stringContaining('cut short')]]);
  });

  test.each([
    [PASTED.FOLDED, 'heap', { inuse_space: 4608 }],
    [
      'main.serve;runtime.chanrecv;runtime.gopark 90\nruntime.main;main.main 1\n',
      'goroutine',
      { goroutine: 91 },
    ],
    ['runtime.main;main.main;main.work 7\nruntime.mcall 2\n', 'other', { samples: 9 }],
  ])('folded stacks: %s', async (text, kind, totals) => {
    const result = await read(text);
    expect([result.first.kind, result.totals[0]]).toEqual([kind, totals]);
    expect(samplesOf(result.first)[0].names.at(-1)).toMatch(/main/);
  });
});

describe('a comparison', () => {
  const changes = (base, target) =>
    Object.fromEntries(
      diff(base, target, { top: 0 })
        .functions.filter((row) => Math.abs(row.flat) > MIB / 100)
        .map((row) => [row.name, row.flat]),
    );

  test.each([
    ['top-2-before', 'top-3-after'],
    ['top-2-before', 'top-all'],
    ['top-2-before', 'top-lines'],
    ['top-2-before', 'traces'],
  ])('of %s and %s shows no more change than there was, either way round', async (...names) => {
    const [base, target] = await Promise.all(
      names.map(async (name) => (await read(listing(name))).first),
    );
    for (const [shown, real] of [
      [changes(base, target), changes(before, profile)],
      [changes(target, base), changes(profile, before)],
    ]) {
      expect(Object.keys(shown)).toContain('main.hold');
      for (const [name, change] of Object.entries(shown)) {
        expect(change / real[name], name).toBeGreaterThan(0);
        expect(change / real[name], name).toBeLessThan(1.01);
      }
    }
    expect(diff(base, target).note).toContain('leave');
    expect(diff(base, target).total / diff(before, profile).total).toBeCloseTo(1, 2);
  });

  test.each(['top-3-after', 'top-cum', 'list', 'peek'])(
    'of %s with its own profile shows none',
    async (name) => {
      const { first } = await read(listing(name));
      expect([changes(first, profile), changes(profile, first)]).toEqual([{}, {}]);
    },
  );

  test('of a part of a goroutine profile with the whole shows none', async () => {
    const text = fixtureText('go1.26/goroutine-debug1.txt');
    const [part, whole] = await Promise.all(
      [text.split('\n\n')[0] + '\n', text].map(async (each) => (await read(each)).first),
    );
    expect(diff(part, whole)).toMatchObject({ total: 0, changed: 0 });
  });
});

test.each([
  ['counts with no type', rowsOnly(listing('top-objects')), 'Type:'],
  ['callers alone', listing('top-cum').split('\n').slice(0, 9).join('\n'), 'without -cum'],
  ['mixed units', '10MB 50.00% 50.00% 10ms 50.00% main.a\n', 'units'],
  ['-raw with no locations', listing('raw').split('Locations')[0], 'cut short'],
  ['a cookie', 'session;path.x 12\n', 'no format'],
  ['a form', 'File: notes.txt\nType: text\nTotal: 12\n', 'no format'],
])('%s is refused with the cause', async (_, text, cause) => {
  expect((await refusal(text)).message).toContain(cause);
});

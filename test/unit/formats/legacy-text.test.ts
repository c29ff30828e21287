import { expect, test } from 'vitest';
import { totalsOf } from '@/lib/profile/model';
import { fixture, fixtureText, read, sampleIn, samplesOf } from './support';

const HEAP = fixtureText('go1.26/heap-debug1.txt');
const COUNTS = fixtureText('go1.26/goroutine-debug1.txt');
const MUTEX = fixtureText('go1.26/mutex-debug1.txt');

test('heap text is scaled exactly as go tool pprof scales it', async () => {
  const rows = [
    ...fixtureText('go1.26/heap-debug1.raw.txt').matchAll(/^ +(\d+) +(\d+) +(\d+) +(\d+):/gm),
  ];
  const sum = (column: number) => rows.reduce((total, row) => total + Number(row[column]), 0);
  const { first, totals, warnings } = await read(HEAP);
  expect(totals).toEqual([
    { alloc_objects: sum(1), alloc_space: sum(2), inuse_objects: sum(3), inuse_space: sum(4) },
  ]);
  expect([first.kind, first.period?.value, warnings]).toEqual(['heap', 524288, []]);
});

test('heap text has the stacks and sizes of the protobuf profile', async () => {
  const allocations = async (input: string | Buffer) =>
    samplesOf((await read(input)).first).filter(({ names }) => names[0] === 'main.allocate');
  const sorted = (samples: object[]) => samples.map((sample) => JSON.stringify(sample)).sort();
  const fromText = await allocations(HEAP);
  expect(fromText.length).toBeGreaterThan(1);
  expect(sorted(fromText)).toEqual(sorted(await allocations(fixture('go1.26/heap.pb.gz'))));
});

test('the MemStats trailer becomes the snapshot’s figures', async () => {
  const stat = (name: string) =>
    Number(new RegExp(`^# ${name} = (?:\\d+ / )?(\\S+)`, 'm').exec(HEAP)![1]);
  expect((await read(HEAP.trimEnd())).first.metrics).toMatchObject({
    heap_alloc_bytes: stat('HeapAlloc'),
    heap_released_bytes: stat('HeapReleased'),
    stack_bytes: stat('Stack'),
    gc_count: stat('NumGC'),
    gc_cpu_fraction: stat('GCCPUFraction'),
    max_rss_bytes: stat('MaxRSS'),
  });
});

test.each(['block', 'mutex'])(
  '%s text equals the protobuf profile of the same process',
  async (kind) => {
    const text = (await read(fixture(`go1.26/${kind}-debug1.txt`))).first;
    const proto = (await read(fixture(`go1.26/${kind}.pb.gz`))).first;
    expect([text.kind, proto.kind]).toEqual([kind, kind]);
    expect(totalsOf(text)).toEqual(totalsOf(proto));
    expect(samplesOf(text).map(({ frames }) => frames)).toEqual(
      samplesOf(proto).map(({ frames }) => frames),
    );
  },
);

test('a mutex profile that the runtime did not scale is multiplied by its period', async () => {
  const text = '--- mutex:\ncycles/second=2000000000\nsampling period=10\n4000 3 @ 0x11 0x21\n';
  const { first, totals } = await read(text);
  expect(totals).toEqual([{ contentions: 30, delay: 20_000 }]);
  expect(samplesOf(first)[0].names).toEqual(['0x10', '0x20']);
});

test('profiles in a row are snapshots in order', async () => {
  const { snapshots, warnings } = await read(COUNTS + HEAP + MUTEX + COUNTS + HEAP);
  expect(snapshots.map(({ kind }) => kind)).toEqual([
    'goroutine',
    'heap',
    'mutex',
    'goroutine',
    'heap',
  ]);
  expect([samplesOf(snapshots[3]), warnings]).toEqual([samplesOf(snapshots[0]), []]);
});

test('an empty goroutineleak profile is a snapshot of none', async () => {
  expect((await read('goroutineleak profile: total 0\n')).totals).toEqual([{ goroutineleak: 0 }]);
});

test('a custom profile keeps its name', async () => {
  const { first, totals } = await read('example.com/db.Conn profile: total 2\n2 @ 0x11\n');
  expect([first.kind, totals]).toEqual(['other', [{ 'example.com/db.Conn': 2 }]]);
});

test('a profile that was tidied for a bug report is read', async () => {
  const { first } = await read(
    '**goroutine profile: total 9**\n9 @ 0x11 0x21 ...\n#  0x10  main.wait+0x8\n0x20 main.main+0x4 /app/main.go:7\n',
  );
  expect(samplesOf(first)).toMatchObject([
    { values: [9], frames: ['main.wait :0', 'main.main /app/main.go:7'] },
  ]);
});

test('an excerpt with no header is read as goroutines, with a warning', async () => {
  const { first, warnings } = await read(COUNTS.slice(COUNTS.indexOf('\n') + 1));
  expect(sampleIn(first, 'main.receive').values).toEqual([5]);
  expect(warnings).toEqual([expect.stringContaining('first line of the profile is missing')]);
});

test.each([
  ['goroutine', COUNTS, COUNTS.length / 2],
  ['heap', HEAP, HEAP.indexOf('# runtime.MemStats') / 2],
  ['mutex', MUTEX, MUTEX.indexOf('main.contend')],
])('%s text that is cut short says so', async (_, text, end) => {
  expect((await read(text.slice(0, end))).warnings).toEqual([expect.stringContaining('cut short')]);
});

test('the byte that Go adds to the header of a heap that has freed nothing is no lost line', async () => {
  const text = (allocated: number) =>
    `heap profile: 1: 64 [1: ${allocated}] @ heap/2\n1: 64 [1: 64] @ 0x11\n# 0x10 main.f+0x1 /a.go:1\n\n# runtime.MemStats\n# Alloc = 64\n`;
  expect((await read(text(65))).warnings).toEqual([]);
  expect((await read(text(128))).warnings).toEqual([expect.stringContaining('lost')]);
});

test('a part of a count profile keeps the stated total, through Markdown’s marks', async () => {
  const { first } = await read(
    '**goroutine profile: total 900\n30 @ 0x11 0x21\n#\t0x10\tmain.f+0x1\t/a.go:7**\n',
  );
  expect(first.omitted).toEqual({ totals: { goroutine: 900 }, mostPerRow: 870 });
  expect(first.stacks.frames).toEqual([{ function: 'main.f', file: '/a.go', line: 7 }]);
});

import { gunzipSync } from 'node:zlib';
import { Profile, StringTable } from 'pprof-format';
import { expect, test } from 'vitest';
import { isUserError } from '@/lib/util/errors';
import { goVersionOf } from '@/lib/formats/go-version';
import { contentOf, fixture, read, samplesOf } from './support';

const HEAP = fixture('go1.26/heap.pb.gz');

function heapProfile(samples: [locations: number[], values: number[]][], durationNanos = 0) {
  const stringTable = new StringTable();
  const sampleType = ['alloc_space', 'inuse_space'].map((type) => ({
    type: stringTable.dedup(type),
    unit: stringTable.dedup('bytes'),
  }));
  return new Profile({
    sampleType,
    sample: samples.map(([locationId, value]) => ({ locationId, value })),
    mapping: [
      { id: 1, memoryStart: 0x5000, fileOffset: 0x100, filename: stringTable.dedup('/bin/api') },
    ],
    location: [
      { id: 1, mappingId: 1, address: 0x5020 },
      { id: 2 ** 40, address: 0x77 },
    ],
    durationNanos,
    stringTable,
  }).encode();
}

test('a profile cut at any byte is refused, or has all its samples', async () => {
  const whole = contentOf((await read(HEAP)).first);
  for (const bytes of [HEAP, gunzipSync(HEAP)]) {
    for (let end = 1; end < bytes.length; end++) {
      const outcome = await read(bytes.subarray(0, end)).catch((error) => error);
      if (!isUserError(outcome)) expect(contentOf(outcome.first)).toEqual(whole);
      else if (end > 16) expect(outcome.message, `at ${end}`).toContain('cut short');
    }
  }
});

test('a record that is cut short inside a whole file is refused', async () => {
  const whole = heapProfile([[[1], [1, 1]]]);
  const records = {
    'a sample whose last value goes on': [0x12, 8, 0x0a, 1, 1, 0x12, 3, 1, 1, 0x81],
    'a sample whose values pass its end': [0x12, 7, 0x0a, 1, 1, 0x12, 9, 1, 1],
    'a label with no key': [0x12, 10, 0x0a, 1, 1, 0x12, 2, 1, 1, 0x1a, 1, 0x08],
    'a location with no id': [0x22, 1, 0x08],
    'a function with a field of no known type': [0x2a, 1, 0x0f],
  };
  for (const [name, record] of Object.entries(records)) {
    const reading = read(Buffer.concat([whole, Buffer.from(record)]));
    await expect(reading, name).rejects.toThrow('not valid protobuf');
  }
});

test('ids that differ only beyond 53 bits name different records', async () => {
  const stringTable = new StringTable();
  const ids = [2n ** 63n, 2n ** 63n + 1n];
  const profile = new Profile({
    sampleType: [{ type: stringTable.dedup('delay'), unit: stringTable.dedup('nanoseconds') }],
    sample: ids.map((id, i) => ({ locationId: [id], value: [i ? -(2 ** 40) : 2 ** 53 - 1] })),
    location: ids.map((id, i) => ({ id, line: [{ functionId: id, line: i + 1 }] })),
    function: ids.map((id, i) => ({ id, name: stringTable.dedup(`main.größe${i}`) })),
    stringTable,
  });
  const { stacks, values } = (await read(profile.encode())).first;
  expect(Array.from(stacks.frameIds, (id) => stacks.frames[id])).toEqual([
    { function: 'main.größe0', file: '', line: 1 },
    { function: 'main.größe1', file: '', line: 2 },
  ]);
  expect([...values[0]]).toEqual([2 ** 53 - 1, -(2 ** 40)]);
});

test('samples with no stack are left out, with their amount', async () => {
  const { totals, warnings } = await read(
    heapProfile([
      [[1], [10, 4]],
      [[], [7, 3]],
    ]),
  );
  expect(totals).toEqual([{ alloc_space: 10, inuse_space: 4 }]);
  expect(warnings).toEqual(['Samples with no stack were left out (alloc_space 7, inuse_space 3).']);
});

test('goroutines with no stack count', async () => {
  const stringTable = new StringTable();
  const sampleType = [{ type: stringTable.dedup('goroutine'), unit: stringTable.dedup('count') }];
  const { totals, warnings } = await read(
    new Profile({ sampleType, sample: [{ value: [3] }], stringTable }).encode(),
  );
  expect([totals, warnings]).toEqual([[{ goroutine: 3 }], []]);
});

test('frames with no symbols are module+offset, or an address', async () => {
  const { first } = await read(
    heapProfile([
      [
        [1, 2 ** 40],
        [1, 1],
      ],
    ]),
  );
  expect(samplesOf(first)[0].frames).toEqual(['api+0x120 /bin/api:0', '0x77 :0']);
});

test('?seconds=N is a difference in every type, and an agent’s profile only in its counters', async () => {
  expect((await read(HEAP)).first.deltaTypes).toBeUndefined();
  const { first, warnings } = await read(fixture('go1.26/heap-seconds.pb.gz'));
  expect(warnings).toEqual([expect.stringContaining('change over 1 s')]);
  expect(first.deltaTypes).toEqual([
    'alloc_objects',
    'alloc_space',
    'inuse_objects',
    'inuse_space',
  ]);
  expect((await read(heapProfile([[[1], [10, 500]]], 15e9))).first.deltaTypes).toEqual([
    'alloc_space',
  ]);
});

test.each([
  ['curl -i', Buffer.concat([Buffer.from('HTTP/1.1 200 OK\r\nContent-Type: x\r\n\r\n'), HEAP])],
  [
    'kubectl’s notice',
    Buffer.concat([Buffer.from('Defaulted container "api" out of: api, envoy\n'), HEAP]),
  ],
  ['a line end after it', Buffer.concat([HEAP, Buffer.from('\n')])],
  ['base64', HEAP.toString('base64')],
  ['no gzip', gunzipSync(HEAP)],
])('a profile reads the same with %s', async (_, input) => {
  expect(contentOf((await read(input)).first)).toEqual(contentOf((await read(HEAP)).first));
});

test.each([
  ['/home/ci/go/pkg/mod/golang.org/toolchain@v0.0.1-go1.23.4.linux-amd64', 'go1.23.4'],
  ['/opt/hostedtoolcache/go/1.21.13/x64', 'go1.21.13'],
  ['/usr/lib/go-1.19', 'go1.19'],
  ['/nix/store/abc-go-1.24.2/share/go', 'go1.24.2'],
  ['/usr/local/go', undefined],
])('the Go version in %s', (root, version) => {
  const frames = [
    { function: 'main.main', file: '/go1.5/src/app/main.go', line: 1 },
    { function: 'runtime.main', file: `${root}/src/runtime/proc.go`, line: 1 },
  ];
  expect(goVersionOf(frames)).toBe(version);
});

import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { Profile, StringTable } from 'pprof-format';
import { describe, expect, test } from 'vitest';
import { refuseMemoryImages as refuseInBrowser } from '@/components/upload/memory-images';
import { DEFAULT_LIMITS } from '@/lib/formats/limits';
import { refuseMemoryImages } from '@/lib/formats/read';
import { holderRows } from '@/lib/holders/rows';
import { captureOf } from '@/lib/holders/snapshot';
import { diff } from '@/lib/profile/calls/diff';
import { encodePprof } from '@/lib/profile/encode';
import { subtract } from '@/lib/profile/subtract';
import { isUserError } from '@/lib/util/errors';
import { bytesOf, coreHead, madeCapture, tarOf } from '../../support/captures';
import { read, refusal } from './support';

const cacheOf = (length: number) =>
  madeCapture([
    {
      path: 'main.cache.entries[].body',
      bytes: 1000 * length,
      objects: length,
      containers: [{ kind: 'map', path: 'main.cache.entries', length }],
      stack: [{ function: 'main.load', file: 'main.go', line: 9 }],
    },
    { path: 'main.index[]', bytes: 9_000_000, objects: 9 },
  ]);
const capture = cacheOf(1200);
const text = JSON.stringify(capture);

describe('a summary', () => {
  test('is read whole, with its totals and its time', async () => {
    const { first, totals } = await read(text);
    expect(first).toMatchObject({
      kind: 'holders',
      capturedAt: Date.UTC(2026, 2, 2, 9, 3),
      program: 'shop',
    });
    expect(totals).toEqual([{ inuse_objects: 1209, inuse_space: 10_200_000 }]);
    expect(captureOf(first)).toEqual(capture);
  });

  const sorted = Object.fromEntries(Object.entries(capture).sort());
  const forms = {
    gzipped: gzipSync(text),
    'with its keys reversed': JSON.stringify(Object.fromEntries(Object.entries(capture).reverse())),
    'with sorted keys and indents': JSON.stringify(sorted, null, 2).replaceAll('\n', '\r\n'),
    'after a byte-order mark': `\ufeff${text}`,
    'from PowerShell': Buffer.from(`\ufeff${text}\r\n`, 'utf16le'),
  };
  test.each(Object.entries(forms))('reads the same %s', async (_, form) => {
    expect(captureOf((await read(form)).first)).toEqual(capture);
  });

  test.each([
    ['a cut', text.slice(0, -30), 'truncated', 'cut short'],
    ['two in one file', `${text}\n${text}`, 'corrupt', 'not one JSON document'],
    [
      'a newer version',
      text.replace('"version":1', '"version":2'),
      'unknown_format',
      'newer Leakscope',
    ],
    [
      'a negative size',
      text.replace('"bytes":9000000', '"bytes":-1'),
      'corrupt',
      'holders.1.bytes',
    ],
    [
      'more than the heap',
      text.replace('"bytes":9000000', '"bytes":19000000'),
      'corrupt',
      'add up to more',
    ],
    ['steps of another path', text.replace('"text":".body"', '"text":".head"'), 'corrupt', 'spell'],
    ['a time that is none', text.replace('2026-03-02T', 'yesterday '), 'corrupt', 'capturedAt'],
  ])('with %s is refused by name', async (_, damaged, code, cause) => {
    expect(await refusal(damaged)).toMatchObject({ code, message: expect.stringContaining(cause) });
  });

  test('damaged anywhere is refused by name, or can still be compared', async () => {
    const change = fc.tuple(
      fc.nat(text.length - 1),
      fc.nat(12),
      fc.constantFrom('', '0', '-', '"', 'null', '[]', '1e999'),
    );
    const property = fc.asyncProperty(change, async ([at, length, put]) => {
      const outcome = await read(text.slice(0, at) + put + text.slice(at + length)).catch(
        (error) => error,
      );
      if (outcome instanceof Error) return isUserError(outcome);
      const rows = holderRows({ target: captureOf(outcome.first)!, base: capture });
      return rows.every(({ bytes }) => Number.isFinite(bytes));
    });
    await fc.assert(property, { seed: 12, numRuns: 500 });
  });
});

describe('two captures', () => {
  test('put the holder that grew before a larger one, with its lengths', () => {
    const [first] = holderRows({ base: capture, target: cacheOf(1500) });
    expect(first).toMatchObject({
      path: 'main.cache.entries[].body',
      bytes: 1_500_000,
      baseBytes: 1_200_000,
      container: { kind: 'map', length: 1500, baseLength: 1200 },
    });
  });

  test('differ by whole paths in a diff', async () => {
    const [base, target] = [(await read(text)).first, (await read(bytesOf(cacheOf(1500)))).first];
    expect(diff(base, target).functions[0]).toEqual({
      name: 'main.cache.entries[].body',
      flat: 300_000,
      cum: 300_000,
    });
  });

  test('are not compared across --site patterns', () => {
    expect(() => holderRows({ base: capture, target: { ...capture, site: 'load' } })).toThrow(
      '--site',
    );
  });

  test('are not taken for heap profiles once they are exported', async () => {
    const [base, target] = [(await read(text)).first, (await read(bytesOf(cacheOf(100)))).first];
    const again = captureOf((await read(encodePprof(base))).first)!;
    expect(again.holders.map(({ path, bytes }) => [path, bytes])).toEqual([
      ['main.index[]', 9_000_000],
      ['main.cache.entries[].body', 1_200_000],
    ]);
    expect((await read(encodePprof(subtract(target, base)))).first.kind).toBe('other');
  });
});

describe("goref's profile", () => {
  /** As `profileBuilder.flush` in goref's pkg/proc/protobuf.go lays it out. Paths start at the root. */
  function goref(samples: [path: string[], objects: number, bytes: number][], mapping = '-') {
    const stringTable = new StringTable();
    const id = (name: string) => stringTable.dedup(name);
    const sampleType = [
      { type: id('inuse_objects'), unit: id('count') },
      { type: id('inuse_space'), unit: id('bytes') },
    ];
    const ids = [...new Set(samples.flatMap(([path]) => path.map(id)))];
    const profile = new Profile({
      sampleType,
      sample: samples.map(([path, ...value]) => ({ value, locationId: path.map(id).reverse() })),
      location: ids.map((each) => ({ id: each, line: [{ functionId: each }] })),
      function: ids.map((each) => ({ id: each, name: each })),
      mapping: [{ id: 1, memoryLimit: 0xff, filename: id(mapping) }],
      stringTable,
    });
    return gzipSync(profile.encode());
  }
  const next = 'next. (*main.node)';

  test('is read as holders, with elements and links folded', async () => {
    const { first, totals } = await read(
      goref([
        [
          ['main.cache', 'byID. (map[int]*main.T)', '$mapval. (*main.T)', 'body. ([]uint8)'],
          40,
          4000,
        ],
        [['main.cache', 'byID. (map[int]*main.T)'], 2, 200],
        [['main.rows', '[0]. (*main.row)'], 1, 30],
        [['main.rows', '[10+]. (*main.row)'], 99, 2970],
        [['main.head', next, next, 'data. (string)'], 1, 50],
        [['main.head', next, next, next, 'data. (string)'], 1, 50],
        [['main.raw', '$sub_objects$'], 3, 48],
      ]),
    );
    expect([first.kind, first.format, totals]).toEqual([
      'holders',
      'goref',
      [{ inuse_objects: 147, inuse_space: 7348 }],
    ]);
    expect(
      captureOf(first)!.holders.map(({ path, type, totalBytes }) => [path, type, totalBytes]),
    ).toEqual([
      ['main.cache.byID[].body', '[]uint8', 4000],
      ['main.rows[]', '*main.row', 3000],
      ['main.cache.byID', 'map[int]*main.T', 4200],
      ['main.head.next(.next)*.data', 'string', 100],
      ['main.raw.?', '', 48],
    ]);
  });

  test('is told from a heap profile that has no files either', async () => {
    const samples: Parameters<typeof goref>[0] = [[['main.main', 'main.(*T).load'], 1, 64]];
    expect((await read(goref(samples, 'server'))).first.kind).toBe('heap');
    expect((await read(goref([[['main.buffer'], 1, 64]]))).first.kind).toBe('holders');
  });
});

describe('a core or a heap dump', () => {
  const dump = Buffer.from('go1.7 heap dump\n\x06\0');
  const guards = {
    'the command': (bytes: Buffer) => refuseMemoryImages(bytes, DEFAULT_LIMITS),
    'the browser': (bytes: Buffer) => refuseInBrowser(new Blob([new Uint8Array(bytes)])),
  };

  test.each([coreHead(), dump, gzipSync(coreHead())])(
    'is pointed to leakscope holders',
    async (bytes) => {
      expect((await refusal(bytes)).message).toContain('leakscope holders FILE --binary PROGRAM');
    },
  );

  test.each(Object.entries(guards))(
    'is kept from being sent by %s, even in an archive',
    async (_, guard) => {
      const others = {
        'a.json': bytesOf(capture),
        empty: Buffer.alloc(0),
        'b.txt': Buffer.alloc(512, 'x'),
      };
      for (const bytes of [
        coreHead(),
        gzipSync(dump),
        gzipSync(await tarOf({ ...others, 'core.7': coreHead() })),
      ]) {
        await expect(guard(bytes)).rejects.toThrow('secrets');
      }
      const program = coreHead().fill(2, 16, 17);
      for (const bytes of [bytesOf(capture), program, gzipSync(await tarOf(others))]) {
        await expect(guard(bytes)).resolves.toBeUndefined();
      }
    },
  );
});

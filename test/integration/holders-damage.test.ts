import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { openFile } from '@/lib/cli/memory/files';
import { Elf } from '@/lib/heap/binary/elf';
import { readCore } from '@/lib/heap/image/core';
import { readDump } from '@/lib/heap/image/dump';
import type { ByteFile } from '@/lib/heap/read/memory';
import { summarise } from '@/lib/heap/summarise';
import { sumOf } from '@/lib/util/collections';
import { isUserError } from '@/lib/util/errors';
import { needsCommand } from '../support/needs';
import { scratchDir } from '../support/server';
import { buildGo, gcore, needsTracing, startGo } from '../support/zoo';

const SECRET = 'hunter2-9f8e7d6c5b4a';
const numRuns = Number(process.env.LEAKSCOPE_TEST_DAMAGE_RUNS ?? 20);
const SETTINGS = {
  seed: Number(process.env.LEAKSCOPE_TEST_SEED ?? 12),
  numRuns,
  endOnFailure: true,
};

type Part = 'core' | 'dump' | 'binary';
const fraction = fc.integer({ min: 0, max: 999_999 }).map((n) => n / 1e6);
const noisyFraction = fc.noBias(fraction);
const bytes = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 16 }),
  fc
    .tuple(fc.constantFrom(0, 0xff), fc.integer({ min: 1, max: 4096 }))
    .map(([value, length]) => new Uint8Array(length).fill(value)),
);
const wounds = fc.array(fc.record({ read: noisyFraction, within: fraction, bytes }), {
  minLength: 1,
  maxLength: 30,
});

function overlaid(file: ByteFile, patches: { offset: number; bytes: Uint8Array }[]): ByteFile {
  return {
    ...file,
    read(offset, into) {
      const count = file.read(offset, into);
      for (const patch of patches) {
        const [from, to] = [
          Math.max(offset, patch.offset),
          Math.min(offset + count, patch.offset + patch.bytes.length),
        ];
        if (from < to)
          into.set(patch.bytes.subarray(from - patch.offset, to - patch.offset), from - offset);
      }
      return count;
    },
  };
}

describe.runIf(needsTracing() && needsCommand('gcore'))('damaged memory', () => {
  let files: Record<Part, ByteFile>;

  function read(part: Part, file: ByteFile) {
    const { core, dump, binary } = { ...files, [part]: file };
    const binaries = [new Elf(binary)];
    const image = part === 'core' ? readCore(new Elf(core), binaries) : readDump(dump, binaries);
    return summarise(image, { capturedAt: null, source: 'core', pause: null });
  }

  beforeAll(async () => {
    const [binary, dump] = [await buildGo(), join(scratchDir(), 'heap.dump')];
    const zoo = await startGo(binary, ['-rate=4096'], { env: { ZOO_SECRET: SECRET } });
    await zoo.ask(`dump ${dump}`);
    const core = await gcore(zoo.pid).finally(zoo.stop);
    files = { core: openFile(core), dump: openFile(dump), binary: openFile(binary) };
  });

  it.each(['core', 'dump', 'binary'] as const)(
    'in a %s gives a named error or a sound summary',
    (part) => {
      // Most of a core is never read, so the damage goes where a sound one is.
      const reads: [number, number][] = [];
      const file = files[part];
      read(part, {
        ...file,
        read: (offset, into) => (reads.push([offset, into.length]), file.read(offset, into)),
      });
      const outcomes = new Set<string>();
      fc.assert(
        fc.property(wounds, (list) => {
          const patches = list.map((wound) => {
            const [offset, length] = reads[Math.floor(wound.read * reads.length)];
            return { offset: offset + Math.floor(wound.within * length), bytes: wound.bytes };
          });
          let capture;
          try {
            capture = read(part, overlaid(file, patches));
          } catch (error) {
            if (!isUserError(error)) throw error;
            expect(error.message).not.toContain(SECRET);
            return void outcomes.add('error');
          }
          expect(sumOf(capture.holders, ({ bytes }) => bytes)).toBe(capture.reachableBytes);
          expect(JSON.stringify(capture)).not.toContain(SECRET);
        }),
        SETTINGS,
      );
      expect(outcomes).toContain('error');
    },
    600_000,
  );

  it.each(['core', 'dump'] as const)('is never taken for whole when a %s is cut short', (part) => {
    fc.assert(
      fc.property(fraction, (share) => {
        const size = Math.max(64, Math.floor(share * files[part].size));
        const cut: ByteFile = {
          ...files[part],
          size,
          read: (offset, into) =>
            files[part].read(offset, into.subarray(0, Math.max(0, size - offset))),
        };
        expect(() => read(part, cut)).toThrow(/is cut short/);
      }),
      SETTINGS,
    );
  });
});

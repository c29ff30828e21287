import { expect, it } from 'vitest';
import { readConfig } from '@/lib/platform/config';

const MIB = 2 ** 20;
const within = (mebibytes: number, more = {}) =>
  readConfig({ LEAKSCOPE_MAX_MEMORY_BYTES: String(mebibytes * MIB), ...more }, {});

it.each([256, 512, 1024, 4096, 65_536])('plans for no more than %i MiB', (mebibytes) => {
  const { memory, limits } = within(mebibytes);
  const held = memory.threads * memory.cacheBytesAThread + 2 * memory.waitingBytes;
  expect(held).toBeLessThan((mebibytes * MIB) / 2);
  expect(limits.uploadBytes + limits.unpackedBytes).toBeLessThan(memory.ceilingBytes);
});

it('keeps the usual limits on a large machine, and a limit that was set on any', () => {
  expect(within(8192).limits).toMatchObject({ uploadBytes: 1024 * MIB, unpackedBytes: 2000 * MIB });
  expect(within(512, { LEAKSCOPE_MAX_UPLOAD_BYTES: '900000000' }).limits.uploadBytes).toBe(9e8);
});

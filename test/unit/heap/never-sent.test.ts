import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { refuseMemoryImages } from '@/components/upload/memory-images';
import { coreHead, tarOf } from '../../support/captures';

const check = (bytes: Uint8Array, name = 'file') =>
  refuseMemoryImages(new File([new Uint8Array(bytes)], name));
const core = coreHead('x'.repeat(200_000));
const dump = Buffer.from('go1.7 heap dump\n\x06\0');
/** It does not compress, so it takes several reads to pass over. */
const noise = createHash('shake256', { outputLength: 300_001 }).digest();
const others = { 'heap.pb.gz': gzipSync(noise), 'logs/': new Uint8Array(), 'a.txt': noise };
const zstd = Buffer.from('28b52ffd0000', 'hex');
/** From Info-ZIP: `printf 'go1.7 heap dump\n' | zip -fz out.zip -`. */
const zip64 = Buffer.from(
  'UEsDBC0AAAAAANlTlV3tti47//////////8BABQALQEAEAAQAAAAAAAAABAAAAAAAAAAZ28xLjcgaGVhcCBkdW1wClBLAQIeAy0AAAAAANlTlV3tti47EAAAAP////8BAAwAAAAAAAEAAACAEQAAAAAtAQAIABAAAAAAAAAAUEsGBiwAAAAAAAAAHgMtAAAAAAAAAAAAAQAAAAAAAAABAAAAAAAAADsAAAAAAAAAQwAAAAAAAABQSwYHAAAAAH4AAAAAAAAAAQAAAFBLBQYAAAAAAQABADsAAAD/////AAA=',
  'base64',
);

describe('the upload page', () => {
  test.each<[string, () => Uint8Array | Promise<Uint8Array>, string]>([
    ['a zip', () => zipSync({ ...others, 'pod/memory': core }), 'pod/memory: This is a core'],
    [
      'a zip that does not compress',
      () => zipSync({ ...others, d: dump }, { level: 0 }),
      'd: This is a dump',
    ],
    ['a zip64', () => zip64, '-: This is a dump'],
    ['a gzip in a zip', () => zipSync({ 'm.gz': gzipSync(core) }), 'm.gz: This is a core'],
    [
      'a gzip in a tar',
      () => tarOf({ ...others, 'logs/': Buffer.alloc(0), 'm.gz': gzipSync(core) }),
      'm.gz: This is a core',
    ],
    [
      'a zip in a tar.gz in a zip',
      async () =>
        zipSync({
          'a.tgz': gzipSync(await tarOf({ n: noise, 'b.zip': Buffer.from(zipSync({ m: core })) })),
        }),
      'a.tgz: b.zip: m: This is a core',
    ],
    ['a zip that is cut short', () => zipSync({ m: core }).subarray(0, -30), 'cut short'],
    ["systemd's zstd", () => zipSync({ 'core.shop.0.zst': zstd }), 'cannot check inside'],
  ])('keeps back memory in %s', async (_, make, message) => {
    await expect(check(await make())).rejects.toThrow(message);
  });

  test('lets other archives through, and damaged files for the server to name', async () => {
    const nested = await tarOf({ 'a.zip': Buffer.from(zipSync(others)), 'b.gz': gzipSync(noise) });
    const files = [
      zipSync({ ...others, 'score.log.zst': zstd }),
      nested,
      gzipSync(nested).subarray(0, 9999),
    ];
    for (const bytes of files) await expect(check(bytes)).resolves.toBeUndefined();
    await expect(check(zstd, 'heap.zst')).resolves.toBeUndefined();
    await expect(check(zstd, 'core.7.zst')).rejects.toThrow('not sent');
  });
});

import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readLimits } from '@/lib/formats/limits';
import { fixture, fixtureText, goroutineText, read, refusal } from './support';

const PROFILE = fixture('go1.26/heap.pb.gz');
const DUMP = fixtureText('go1.26/goroutine-debug2.txt');
const throughTerminal = (bytes: Buffer) =>
  Buffer.from(bytes.toString('latin1').replaceAll('\n', '\r\n'), 'latin1');
const withWrongChecksum = Buffer.from(PROFILE);
withWrongChecksum[PROFILE.length - 6] ^= 1;

test.each([
  ['nothing', '', 'empty_file', 'empty'],
  ['white space', '\ufeff \r\n', 'empty_file', 'empty'],
  ['nothing, gzipped', gzipSync(''), 'empty_file', 'empty'],
  ['half a gzipped profile', PROFILE.subarray(0, 900), 'truncated', 'cut short'],
  [
    'half a plain profile',
    gunzipSync(PROFILE).subarray(0, 901),
    expect.stringMatching(/truncated|corrupt/),
    'cut short',
  ],
  ['half a header', 'goroutine 1 [runn', 'truncated', 'cut short'],
  ['heap records alone', '1: 64 [2: 128] @ 0x11\n', 'truncated', 'sampling rate'],
  ['a wrong checksum', withWrongChecksum, 'corrupt', 'damaged'],
  [
    'a proxy’s page',
    '<html>\n<head><title>502 Bad Gateway</title></head>',
    'html_page',
    '502 Bad Gateway',
  ],
  ['pprof’s index', fixture('go1.26/reply-index.html'), 'html_page', 'index page'],
  ['Go’s 404', fixture('go1.26/reply-404.txt'), 'unknown_format', 'net/http/pprof'],
  ['an unknown profile', fixture('go1.26/reply-unknown.txt'), 'unknown_format', 'Unknown profile'],
  [
    'a refused request',
    fixture('go1.26/reply-conflict.txt'),
    'unknown_format',
    'error message.*incompatible',
  ],
  ['a JSON error', '{"error":"token expired"}', 'unknown_format', 'error message.*token expired'],
  ['the start of an execution trace', fixture('go1.26/trace.out'), 'truncated', 'first generation'],
  ['a program', fixture('native/leak'), 'unknown_format', '--binary'],
  ['zstd', Buffer.from('28b52ffd0400', 'hex'), 'unknown_format', 'zstd'],
  ['other binary data', PROFILE.subarray(40), 'unknown_format', 'binary data'],
  [
    'pprof’s report',
    'Type: cpu\n      flat  flat%   sum%        cum   cum%\n',
    'unknown_format',
    'go tool pprof',
  ],
  ['metrics with none of Go’s', '# HELP up Up.\nup 1\n', 'unknown_format', 'collectors'],
  ['prose', 'Dear \x1b]0;x all,\nhello', 'unknown_format', 'starts with "Dear \\]0;x all, hello"'],
])('%s is refused with its cause', async (_, input, code, cause) => {
  expect(await refusal(input)).toMatchObject({ code, message: expect.stringMatching(cause) });
});

test.each([
  ['Windows PowerShell', Buffer.from(`\ufeff${PROFILE.toString('latin1')}`, 'utf16le')],
  ['UTF-8 decoding', PROFILE.toString()],
  ['a code page saved as UTF-8', `\ufeff${PROFILE.toString('latin1')}`],
  ['ASCII', PROFILE.map((byte) => (byte > 127 ? 63 : byte))],
  ['a terminal', throughTerminal(PROFILE)],
  [
    'Windows PowerShell, unpacked',
    Buffer.from(`\ufeff${gunzipSync(PROFILE).toString('latin1')}`, 'utf16le'),
  ],
  ['UTF-8 decoding, unpacked', gunzipSync(PROFILE).toString()],
])('a profile mangled by %s is refused with the right command', async (_, input) => {
  expect(await refusal(input)).toMatchObject({
    code: 'mangled',
    message: expect.stringContaining('curl -o'),
  });
});

describe('limits', () => {
  test.each([
    ['LEAKSCOPE_MAX_UPLOAD_BYTES', DUMP, DUMP.length + 1],
    ['LEAKSCOPE_MAX_UNPACKED_BYTES', gzipSync(DUMP), DUMP.length + 1],
    ['LEAKSCOPE_MAX_LINE_BYTES', `${'x'.repeat(500)}\n${DUMP}`, 500],
    ['LEAKSCOPE_MAX_STACK_DEPTH', fixture('go1.26/panic-ancestors.txt'), 100],
    ['LEAKSCOPE_MAX_STACK_DEPTH', 'goroutine profile: total 1\n1 @ 0x1 0x2 0x3 0x4\n', 4],
    ['LEAKSCOPE_MAX_SNAPSHOTS', goroutineText(5, 'select').repeat(6), 6],
  ])('%s holds at its value and is named past it', async (setting, input, enough) => {
    expect((await read(input, readLimits({ [setting]: `${enough}` }))).files).toHaveLength(1);
    const error = await refusal(input, readLimits({ [setting]: `${enough - 2}` }));
    expect(error).toMatchObject({
      code: 'limit_exceeded',
      message: expect.stringContaining(setting),
    });
  });

  test('a bomb of many gzip members is refused', async () => {
    const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(10_000_000))));
    expect((await refusal(bomb, { unpackedBytes: 100_000_000 })).message).toContain(
      'UNPACKED_BYTES',
    );
  });

  test('a deep stack in protobuf is refused', async () => {
    expect((await refusal(PROFILE, { stackDepth: 2 })).message).toContain('STACK_DEPTH');
  });

  test('a setting that is no number is refused', () => {
    expect(() => readLimits({ LEAKSCOPE_MAX_STACK_DEPTH: '1k' })).toThrow(
      'LEAKSCOPE_MAX_STACK_DEPTH',
    );
  });
});

import { UserError, type ErrorCode } from '@/lib/util/errors';
import { memoryImageRefusal } from '@/lib/model/memory-image';
import { asBuffer, hasMagic } from './bytes';
import { withoutUtf16 } from './text/decode';

const CAPTURE = 'curl -o heap.pb.gz http://HOST:6060/debug/pprof/heap';
const PROGRAM =
  'This is a compiled program, not a profile. To turn the addresses in a profile into function names, pass the program with --binary, or drop it on the upload page with the profile.';
const HEAD_BYTES = 16_384;

const unpackFirst = (format: string): string =>
  `This is ${format} file, which Leakscope cannot unpack. Unpack it first, or use gzip, zip or tar.`;
const picture = 'This is an image. Leakscope needs the profile or the text that it was made from.';

const FOREIGN_FILES: [magic: string, message: string][] = [
  ['\x7fELF', PROGRAM],
  ['\xcf\xfa\xed\xfe', PROGRAM],
  ['\xca\xfe\xba\xbe', PROGRAM],
  ['MZ\x90\0', PROGRAM],
  ['\x28\xb5\x2f\xfd', unpackFirst('a zstd')],
  ['\xfd7zXZ\0', unpackFirst('an xz')],
  ['BZh91AY', unpackFirst('a bzip2')],
  ['7z\xbc\xaf', unpackFirst('a 7z')],
  ['Rar!\x1a', unpackFirst('a RAR')],
  ['\x04\x22\x4d\x18', unpackFirst('an LZ4')],
  ['\x89PNG', picture],
  ['\xff\xd8\xff', picture],
  ['GIF8', picture],
  ['%PDF-', 'This is a PDF. Leakscope needs the profile that it was made from.'],
  [
    'PERFILE2',
    'This is a perf.data file. Leakscope reads pprof profiles; perf_to_profile converts it.',
  ],
  [
    'LPKSHHRH',
    'This is a binary journal. Export it as text first: journalctl --file FILE > dump.log',
  ],
];

/** Refuses files that are known to be something else, before their bytes are searched as text. */
export function refuseForeign(bytes: Uint8Array): void {
  const head = withoutUtf16(asBuffer(bytes).subarray(0, 512))
    .toString()
    .replace(/^\ufeff/, '');
  const message =
    memoryImageRefusal(bytes) ?? FOREIGN_FILES.find(([magic]) => hasMagic(bytes, magic))?.[1];
  if (message) throw new UserError('unknown_format', message);
  // An execution trace gets this far only when it was saved as text.
  if (/^go 1\.\d+ trace\0/.test(head)) throw mangled();
  // gzip's first byte and its third survive any code page. The one between does not.
  // eslint-disable-next-line no-control-regex
  if (/^\x1f[^]{0,3}\x08/.test(head)) throw mangled();
}

export function mangled(): UserError {
  return new UserError(
    'mangled',
    `This binary profile was damaged by being saved as text, as PowerShell's ">", a terminal (docker or kubectl exec -t) or copy and paste does. Capture it again straight to a file: ${CAPTURE}`,
  );
}

/** The first that matches the start of the text names the cause. */
const TEXT_CAUSES: [RegExp, ErrorCode, string][] = [
  [/^$/, 'empty_file', 'The file is empty, apart from white space.'],
  [
    /<title>\/debug\/pprof\/?<\/title>/,
    'html_page',
    `This is the HTML index page of /debug/pprof/, not a profile. Add the profile's name to the URL: ${CAPTURE}`,
  ],
  [
    /^(?:<\?xml[^]{0,1024})?<svg/,
    'unknown_format',
    'This is an SVG drawing. Leakscope needs the profile that it was made from.',
  ],
  [
    /^404 page not found/,
    'unknown_format',
    `This is Go's "404 page not found" reply, not a profile. Check the URL, and that the program serves pprof: import _ "net/http/pprof"`,
  ],
  [
    /^Unknown profile/,
    'unknown_format',
    'This is pprof\'s "Unknown profile" reply. Check the name at the end of the URL. Before Go 1.27, goroutineleak needs a build with GOEXPERIMENT=goroutineleakprofile.',
  ],
  [
    /^Client sent an HTTP request to an HTTPS server/,
    'unknown_format',
    "This is the server's reply that it speaks HTTPS, not a profile. Capture again with https:// in the URL.",
  ],
  [
    /^version https:\/\/git-lfs/,
    'unknown_format',
    'This is a Git LFS pointer, not the file itself. Run "git lfs pull".',
  ],
  [
    /^\s{0,64}\d+: +\d+ \[ *\d+: +\d+\] @/,
    'truncated',
    'This is part of a heap profile. Its first line, "heap profile: …", is needed too: it holds the sampling rate.',
  ],
  [
    / \(flat, cum\) |^ *\. +\. +\d{1,9}:/m,
    'unknown_format',
    'This is source annotated by pprof, without the "ROUTINE" line that names its function. Paste all that "list" prints in a terminal.',
  ],
  [
    /\bOOMKilled\b/,
    'unknown_format',
    "This says that a container was OOM-killed, but gives no memory sizes. The kernel's OOM report has them: run dmesg on the node. To find the cause, capture heap profiles while memory grows.",
  ],
  [
    /^(?=[^]{0,1024}(?:goroutine|memory|heap|rss))(?:.{0,1024}[,;\t])?[" ]{0,2}time(?:stamp)?[" ]{0,2}(?:[,;\t]|\r?\n|$)/i,
    'unknown_format',
    'This resembles the CSV of a graph, but no row of it could be read. Its first column must be the time, as in 2026-03-02 09:05:07.',
  ],
  [
    /^# (?:HELP|TYPE) /m,
    'unknown_format',
    'This Prometheus page has no go_* or process_* series. Register the Go and process collectors.',
  ],
  [
    /^(?:goroutine \d|heap profile:|heap_v2\/|gc \d+ @)[^\n]*$/,
    'truncated',
    'The file is cut short within its first line. Capture or copy it again.',
  ],
];
const ERROR_REPLY =
  /^(?:Could not (?:enable|collect)|profile duration exceeds|seconds and debug|invalid value for "seconds"|"seconds" parameter|failed to (?:collect|compute)|curl: \(|wget: |[45]\d\d\b|Unauthorized|Forbidden|Not Found|Bad Gateway|Service Unavailable|upstream |no healthy upstream|RBAC: |[Ee]rror\b|\{\s*"(?:error|errors|message|code|status|kind)")/;

/** Says why no snapshot came from these bytes. `warnings` are what the text readers had to say. */
export function diagnose(bytes: Uint8Array, warnings: string[]): UserError {
  const head = withoutUtf16(asBuffer(bytes).subarray(0, HEAD_BYTES));
  const text = head.toString().trim();
  // eslint-disable-next-line no-control-regex
  if ((text.match(/[\x00-\x08\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0) > text.length / 100) {
    if (/inuse_space|alloc_objects|nanoseconds|runtime\.(?:main|gopark)/.test(text))
      return mangled();
    return new UserError(
      'unknown_format',
      'This is binary data in no format that Leakscope reads.',
    );
  }
  const cause = TEXT_CAUSES.find(([pattern]) => pattern.test(text));
  if (cause && (text || !asBuffer(bytes).some((byte) => byte > 32 && byte < 127)))
    return new UserError(cause[1], cause[2]);
  if (
    /^<(?:!doctype html|html|head|body|h1|title|a href|!--)|<html[\s>]/i.test(text.slice(0, 1024))
  ) {
    const title = /<(?:title|h1)[^<>]{0,100}>([^<]{1,200})</i.exec(text)?.[1];
    return new UserError(
      'html_page',
      `This is an HTML page${title ? ` (${quote(title)})` : ''}, not a profile. A proxy, a login page or a wrong URL answered in its place.`,
    );
  }
  if (text.length < 2048 && ERROR_REPLY.test(text)) {
    return new UserError(
      'unknown_format',
      `This is an error message, not a profile: ${quote(text)}.`,
    );
  }
  const damage = warnings.find((warning) => /cut short|garbled/.test(warning));
  if (damage)
    return new UserError('truncated', `Too little of the file is intact to read it. ${damage}`);
  return new UserError(
    'unknown_format',
    `This text is in no format that Leakscope reads: it holds no profile, goroutine dump, native heap report or runtime metrics. It starts with ${quote(text)}.`,
  );
}

/** Short, on one line, and with nothing in it that a terminal would act on. */
function quote(text: string): string {
  const line = text
    .slice(0, 400)
    .replace(/[\p{C}\s]+/gu, ' ')
    .trim();
  return `"${line.length > 100 ? `${line.slice(0, 100)}…` : line}"`;
}

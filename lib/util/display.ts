export type TimeZone = 'local' | 'utc';

const BYTE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
const COUNT_UNITS = ['', 'k', 'M', 'G', 'T', 'P', 'E'];
const MS_PER_UNIT = new Map([
  ['nanoseconds', 1e-6],
  ['microseconds', 1e-3],
  ['milliseconds', 1],
  ['seconds', 1000],
]);
const CLOCK_UNITS = [
  { name: 'd', seconds: 86_400 },
  { name: 'h', seconds: 3600 },
  { name: 'min', seconds: 60 },
  { name: 's', seconds: 1 },
];

/** Three significant digits, but never fewer than the whole part. */
function rounded(value: number): number {
  return Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3));
}

function scaled(value: number, step: number, units: string[]): [number, string] {
  let unit = 0;
  // Rounding comes first, so that 1023.9 KiB becomes 1 MiB.
  while (Math.abs(rounded(value)) >= step && unit < units.length - 1) {
    value /= step;
    unit++;
  }
  return [rounded(value), units[unit]];
}

/** `1.5 MiB` */
export function formatBytes(bytes: number): string {
  return scaled(bytes, 1024, BYTE_UNITS).join(' ');
}

/** `12,345`, or `2.5` for a small average. */
export function formatCount(count: number): string {
  const whole = rounded(count) || 0;
  const [digits, fraction] = String(Number(whole.toFixed(3))).split('.');
  return digits.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
}

/** `12.3k`, for axes. */
export function formatCompact(count: number): string {
  return scaled(count, 1000, COUNT_UNITS).join('');
}

/** `1 goroutine`, `1,200 goroutines` */
export function plural(count: number, noun: string, nouns: string = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : nouns}`;
}

/** `250 µs`, `1.5 s`, `3 h 20 min` */
export function formatDuration(ms: number): string {
  if (ms < 0) return `-${formatDuration(-ms)}`;
  if (ms === 0) return '0 s';
  if (ms < 59_950) return scaled(ms * 1e6, 1000, ['ns', 'µs', 'ms', 's']).join(' ');
  const seconds = Math.round(ms / 1000);
  const index = CLOCK_UNITS.findIndex((unit) => seconds >= unit.seconds);
  const [major, minor] = CLOCK_UNITS.slice(index);
  const rest = Math.floor((seconds % major.seconds) / minor.seconds);
  const text = `${Math.floor(seconds / major.seconds)} ${major.name}`;
  return rest > 0 ? `${text} ${rest} ${minor.name}` : text;
}

/** The runtime prints a goroutine's wait in whole minutes. Null is a wait that is not known. */
export function formatWait(minutes: number | null): string {
  if (minutes === null) return '';
  return minutes === 0 ? '<1 min' : formatDuration(minutes * 60_000);
}

/** `unit` is a pprof unit, such as `bytes`, `count` or `nanoseconds`. */
export function formatValue(value: number, unit: string): string {
  if (unit === 'bytes') return formatBytes(value);
  const ms = MS_PER_UNIT.get(unit);
  return ms === undefined ? formatCount(value) : formatDuration(value * ms);
}

/** As `formatValue`, with the sign always shown. */
export function formatChange(value: number, unit: string): string {
  return (value > 0 ? '+' : '') + formatValue(value, unit);
}

/** `share` is 1 for 100%. A share that is not none or all never rounds to either. */
export function formatPercent(share: number): string {
  if (!Number.isFinite(share)) return '–';
  const percent = share * 100;
  if (percent !== 0 && Math.abs(percent) < 0.1) return percent > 0 ? '<0.1%' : '>-0.1%';
  if (percent > 99.9 && percent < 99.999_999) return '>99.9%';
  return `${formatCount(Number(percent.toFixed(1)))}%`;
}

/** The wall clock in `zone` as `2026-03-01T14:05:09`, which is also what date inputs take. */
export function wallClock(time: number | string, zone: TimeZone): string {
  const date = new Date(time);
  const offsetMs = zone === 'utc' ? 0 : date.getTimezoneOffset() * 60_000;
  return new Date(date.getTime() - offsetMs).toISOString().slice(0, -5);
}

/** The inverse of `wallClock`, in milliseconds since the epoch. NaN for anything else. */
export function parseWallClock(text: string, zone: TimeZone): number {
  return text ? Date.parse(zone === 'utc' ? `${text}Z` : text) : NaN;
}

/** `2026-03-01 14:05:09`, followed by `UTC` when it is. */
export function formatTime(time: number | string, zone: TimeZone): string {
  return wallClock(time, zone).replace('T', ' ') + (zone === 'utc' ? ' UTC' : '');
}

/** The end leaves out the date when it is the start's. */
export function formatRange(from: number | string, to: number | string, zone: TimeZone): string {
  const [start, end] = [wallClock(from, zone).replace('T', ' '), formatTime(to, zone)];
  if (end.startsWith(start)) return end;
  return `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end}`;
}

/** `5 min ago`, `in 3 h` */
export function formatAgo(time: number | string, now: number): string {
  const seconds = (now - new Date(time).getTime()) / 1000;
  const unit = CLOCK_UNITS.find((entry) => Math.abs(seconds) >= entry.seconds);
  if (!unit || Math.abs(seconds) < 5) return 'just now';
  const span = `${Math.floor(Math.abs(seconds) / unit.seconds)} ${unit.name}`;
  return seconds > 0 ? `${span} ago` : `in ${span}`;
}

/** Drops import paths and type arguments: `a.io/b/cache.(*LRU[go.shape.int]).Add` is `cache.(*LRU[…]).Add`. */
export function shortFunction(name: string): string {
  let short = '';
  let depth = 0;
  for (const char of name) {
    if (char === '[' && depth++ === 0) short += '[…]';
    else if (char === ']' && depth > 0) depth--;
    else if (depth === 0) short += char;
  }
  // A major version is not a package's name: `pgx/v5.Connect` is `pgx.Connect`.
  const path = /^[\w.~%+/-]+\//.exec(short)?.[0] ?? '';
  const rest = short.slice(path.length).replaceAll('%2e', '.');
  const version = path && /^v\d+(?=\.)/.exec(rest);
  return version ? path.split('/').at(-2) + rest.slice(version[0].length) : rest || name;
}

/** The `cache.` of a short name, or nothing for a name that is not Go's, such as `libc.so+0x1f`. */
export function packagePrefix(short: string): string {
  return /^[\w-]+\.(?=.)(?!.*\+0x)/.exec(short)?.[0] ?? '';
}

/** `cache/lru.go:42`, without a module's version. A long folder name, as Bazel makes, is left out. */
export function shortLocation({ file, line }: { file: string; line: number }): string {
  const parts = file.replace(/(?:[/\\]v\d+)?@v\d[^/\\]*(?=[/\\])/, '').split(/[/\\]/);
  const tail = parts.slice((parts.at(-2)?.length ?? 0) > 24 ? -1 : -2).join('/');
  return line > 0 ? `${tail}:${line}` : tail;
}

/** Replaces control characters, so that a name from a profile cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

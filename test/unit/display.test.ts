import { expect, test } from 'vitest';
import * as format from '@/lib/util/display';

test.each([
  [0, 'bytes', '0 B'],
  [1023, 'bytes', '1023 B'],
  [1536, 'bytes', '1.5 KiB'],
  [1024 ** 2 - 1, 'bytes', '1 MiB'],
  [-3 * 1024 ** 3, 'bytes', '-3 GiB'],
  [1_234_567, 'count', '1,234,567'],
  [-123_456, 'count', '-123,456'],
  [2.5, 'count', '2.5'],
  [250_000, 'nanoseconds', '250 µs'],
  [1.5e9, 'nanoseconds', '1.5 s'],
  [59.99, 'seconds', '1 min'],
  [12_000, 'seconds', '3 h 20 min'],
  [-90_000, 'seconds', '-1 d 1 h'],
])('%d %s is %s', (value, unit, text) => {
  expect(format.formatValue(value, unit)).toBe(text);
});

test('a share never rounds to none or all', () => {
  const shares = [0, 1e-5, 0.256, 0.99999, 1, NaN];
  expect(shares.map(format.formatPercent)).toEqual(['0%', '<0.1%', '25.6%', '>99.9%', '100%', '–']);
});

test.each([
  ['main.main', 'main.main'],
  ['net/http.(*conn).serve', 'http.(*conn).serve'],
  ['a.io/b/cache.(*LRU[go.shape.[]a.io/c.T,go.shape.int]).Add', 'cache.(*LRU[…]).Add'],
  ['github.com/jackc/pgx/v5.Connect', 'pgx.Connect'],
  ['gopkg.in/yaml%2ev3.Unmarshal', 'yaml.v3.Unmarshal'],
  ['std::operator/(a, b)', 'std::operator/(a, b)'],
])('%s shortens to %s', (name, short) => {
  expect(format.shortFunction(name)).toBe(short);
});

test('times survive a trip through a date input in either zone', () => {
  const time = Date.UTC(2026, 6, 1, 23, 30, 5);
  expect(format.formatRange(time - 60_000, time, 'utc')).toBe(
    '2026-07-01 23:29:05 to 23:30:05 UTC',
  );
  for (const zone of ['local', 'utc'] as const) {
    expect(format.parseWallClock(format.wallClock(time, zone), zone)).toBe(time);
  }
});

test('a name cannot drive a terminal', () => {
  expect(format.printable('a\u001b[2Jb\n')).toBe('a\ufffd[2Jb\ufffd');
});

test.each([
  ['/go/pkg/mod/github.com/cenkalti/backoff/v4@v4.3.0/retry.go', 'backoff/retry.go:8'],
  ['github.com/lib/pq@v1.10.9/conn.go', 'pq/conn.go:8'],
  ['google.golang.org/grpc@v1.60.0/internal/transport/flow.go', 'transport/flow.go:8'],
])('%s is shortened to its package, not its version', (file, short) => {
  expect(format.shortLocation({ file, line: 8 })).toBe(short);
});

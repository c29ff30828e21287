import { expect, test } from 'vitest';
import { declarationsAround } from '@/lib/code/go/declarations';

const LINES = [
  'package p',
  'const raw = `',
  'func inString() {',
  '`',
  '/*',
  'func inComment() {',
  '*/',
  'func a() {',
  "var unindented = '{'",
  '}',
  'func b() {}',
  'var last = 1',
];

test.each([
  [1, 1, [1, 1]],
  [3, 3, [2, 7]],
  [6, 6, [2, 7]],
  [9, 9, [8, 10]],
  [10, 11, [8, 11]],
  [12, 12, [12, 12]],
  [40, 40, [12, 12]],
])('lines %i to %i lie in the declarations at %j', (first, last, [from, to]) => {
  for (const ending of ['\n', '\r\n']) {
    const text = LINES.map((line) => line + ending);
    const piece = declarationsAround(text.join(''), first, last);
    expect(piece.firstLine).toBe(from);
    expect(text.join('').slice(piece.from, piece.to)).toBe(text.slice(from - 1, to).join(''));
  }
});

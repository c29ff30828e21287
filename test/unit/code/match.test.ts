import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findAll, parseGo, textOf } from '@/lib/code/go/syntax';
import { highlightLines } from '@/lib/code/highlight';
import { matchFrame } from '@/lib/code/match';
import { needsCommand, projectRoot } from '../../support/needs';

const folder = join(projectRoot, 'test/fixtures/code/frames');
const text = readFileSync(join(folder, 'main.go'), 'utf8');
const lineOf = (code: string) => text.split('\n').findIndex((line) => line.includes(code)) + 1;
const match = (name: string, line: number, source = text) =>
  matchFrame(source, { function: name, file: 'main.go', line });

describe('matchFrame', () => {
  it.runIf(needsCommand('go'))(
    "accepts the runtime's own frames, and none of them 200 lines on",
    () => {
      const printed = execFileSync('go', ['run', '.'], { cwd: folder, encoding: 'utf8' });
      const frames = [...new Set(printed.trim().split('\n'))].map((row) => row.split('\t'));
      expect(frames.length).toBeGreaterThan(18);
      expect(frames.filter(([name, line]) => !match(name, Number(line)).matches)).toEqual([]);
      const shifted = text.replace('package main', `package main${'\nvar _ int'.repeat(200)}`);
      const passing = frames.filter(([name, line]) => match(name, Number(line), shifted).matches);
      // Any variable at the top of a file may be set by init.
      expect(passing.map(([name]) => name)).toEqual(['main.init', 'main.init.0']);
    },
  );

  it.each([
    ['main.main.gowrap1', 'go work(1)'],
    ['main.main.deferwrap2', 'defer work(_1)'],
    ['main.main·dwrap·1', 'defer work(_1)'],
    ['main.main.func4', 'go work(1)'],
    ['main.glob..func1', 'var hook'],
    ['main.point.show-fm', 'func (point) show'],
    ['main.(*box[go.shape.struct { a/b.C }]).get', 'return b.value'],
    ['gopkg.in/yaml%2ev3.work', 'defer group.Done()'],
  ])('accepts %s', (name, code) => {
    expect(match(name, lineOf(code))).toMatchObject({ matches: true });
  });

  it("gives the function's lines, also for a frame with no line", () => {
    const lines = {
      matches: true,
      firstLine: lineOf('func work'),
      lastLine: lineOf('func work') + 3,
    };
    expect(match('main.work', lineOf('defer group.Done()'))).toEqual(lines);
    expect(match('main.work', 0)).toEqual(lines);
  });

  it.each([
    [
      'main.work',
      lineOf('return b.value'),
      'is in (*box).get, but the profile says that it is in main.work',
    ],
    ['main.(*other).get', lineOf('return b.value'), 'is in (*box).get'],
    ['main.work', lineOf('type point'), 'outside any function'],
    ['main.work', 9999, 'the profile refers to line 9999'],
    ['main.main', lineOf('kept = func() {') + 1, 'another part of main'],
    ['main.main.gowrap1', lineOf('ready := true'), 'another part of main'],
    ['main.gone', 0, 'no function main.gone'],
  ])('refuses %s at line %i', (name, line, reason) => {
    expect(match(name, line)).toEqual({ matches: false, reason: expect.stringContaining(reason) });
  });
});

describe('the parser', () => {
  it('binds calls and selectors more tightly than operators', () => {
    const { root } = parseGo('package p\nvar ok = n < len(s.all) && !<-s.done() || a.b[0] == c.d');
    const postfix = findAll(root, ({ kind }) => /^(Call|Selector|Index)Expr$/.test(kind));
    expect(postfix.map(textOf)).toEqual([
      'len(s.all)',
      's.all',
      's.done()',
      's.done',
      'a.b[0]',
      'a.b',
      'c.d',
    ]);
  });

  it.each([
    'for range ticks {\n}',
    'ok := true\nok = false\nprint(ok)',
    'a := 1 /* one */\nb := 2',
    '_1 := new(a + 1)',
    'c := new(cache.Of[string, int])',
    'type Set[T comparable] = map[T]struct{}',
  ])('reads %j', (body) => {
    expect(parseGo(`\uFEFFpackage p\r\nfunc f() {\n${body}\n}`).errors).toEqual([]);
  });
});

describe('highlightLines', () => {
  it('keeps every character, and knows comments and strings that span lines', () => {
    const lines = [
      'func f() {',
      '\tfor range c { /* if',
      'for */ s := `go',
      '// true` // false',
      '\tok = true }',
      '',
    ];
    const tokens = highlightLines(lines.join('\r\n'));
    expect(tokens.map((line) => line.map((token) => token.text).join(''))).toEqual(lines);
    expect(tokens.flat().flatMap(({ text, kind }) => (kind ? `${kind} ${text}` : []))).toEqual([
      'keyword func',
      'function f',
      'keyword for',
      'keyword range',
      'comment /* if',
      'comment for */',
      'string `go',
      'string // true`',
      'comment // false',
      'number true',
    ]);
  });
});

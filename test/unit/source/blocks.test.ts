import { expect, it } from 'vitest';
import { fenced } from '@/lib/investigations/markdown-text';
import { numberedLines, sourceBlocks } from '@/lib/model/source-blocks';
import { excerptAround } from '@/lib/source/excerpt';

const TEXT = `package main

func start() {
	done := make(chan int)
	go wait(done)
}

func other() {}

func wait(done chan int) {
	<-done
}
`;

const at = (line: number, text = TEXT, file = 'main.go') =>
  excerptAround(
    { text, path: file, tree: { name: 'the checkout' } as never },
    { function: file === 'main.go' ? 'main.f' : 'x.org/lib.F', file, line },
    { before: 9, after: 6 },
  );

it.each(['\n', '\r\n'])(
  'shows a file once, without the functions between, with lines ending in %j',
  (end) => {
    const text = TEXT.replaceAll('\n', end);
    const finding = {
      source: at(11, text),
      creatorSource: at(5, text),
      factSources: [at(4, text)],
    };
    const blocks = sourceBlocks({ kind: 'goroutine', ...finding });
    expect(blocks.flatMap(numberedLines).map((line) => line.text)).toEqual([
      '   3  func start() {',
      '>  4  \tdone := make(chan int)  // ← see below',
      '>  5  \tgo wait(done)  // ← started here',
      '   6  }',
      '   ⋯',
      '  10  func wait(done chan int) {',
      '> 11  \t<-done  // ← they wait here',
      '  12  }',
    ]);
  },
);

it("puts the service's own lines before a library's", () => {
  const finding = { source: at(11, TEXT, 'x.org/lib@v1.0.0/lib.go'), callerSource: at(5) };
  expect(sourceBlocks({ kind: 'heap', ...finding }).map(({ marks }) => marks[0].label)).toEqual([
    'your call',
    'allocated here',
  ]);
});

it('keeps code inside its fence in Markdown', () => {
  expect(fenced('go', ['```', 'a\rb'])).toBe('````go\n```\na\ufffdb\n````');
});

import { expect, test } from 'vitest';
import { contentOf, fixtureText, read, refusal, samplesOf } from './support';
import { WRAPPINGS } from './wrappings';

const DUMP = fixtureText('go1.26/goroutine-debug2.txt');
const started = DUMP.split('\n\n').filter((block) => block.includes('\ncreated by '));
const HEADLESS = `${started.map((block) => block.replace(/^goroutine .*\n/, '')).join('\n\n')}\n`;

test('a stack that ends in its creator is one goroutine, of unknown state', async () => {
  const { first, totals, warnings } = await read(`We have thousands of these:\n\n${HEADLESS}`);
  const stacks = (samples: ReturnType<typeof samplesOf>) =>
    new Set(
      samples.flatMap(({ frames, creator }) => (creator ? `${frames} ${creator.function}` : [])),
    );
  expect(totals).toEqual([{ goroutine: started.length }]);
  expect(stacks(samplesOf(first))).toEqual(stacks(samplesOf((await read(DUMP)).first)));
  expect(samplesOf(first).filter(({ state }) => state)).toEqual([]);
  expect(warnings).toEqual([expect.stringContaining('no "goroutine N" line')]);
});

test('it reads the same through every wrapping', async () => {
  const clean = contentOf((await read(HEADLESS)).first);
  for (const [name, wrap] of Object.entries(WRAPPINGS)) {
    const wrapped = await read(wrap(HEADLESS)).catch(() => null);
    expect.soft(wrapped?.snapshots.map(contentOf), name).toEqual([clean]);
  }
});

test("an error's stack has no creator, and is refused", async () => {
  const stack = 'main.load(0x1)\n\t/app/main.go:10 +0x1d\nmain.main()\n\t/app/main.go:5 +0x2a\n';
  expect((await refusal(stack)).message).toContain('goroutine dump');
  const { first } = await read(`${stack}\n${HEADLESS}`);
  expect(contentOf(first)).toEqual(contentOf((await read(HEADLESS)).first));
});

test('what is left of a dump that lost its start is not counted', async () => {
  const { totals } = await read(`${HEADLESS.split('\n\n')[0]}\n\n${DUMP}`);
  expect(totals).toEqual((await read(DUMP)).totals);
});

test('Markdown marks after a location are no part of it', async () => {
  const marked = await read(`**${started[0]}**\n`);
  expect(contentOf(marked.first)).toEqual(contentOf((await read(`${started[0]}\n`)).first));
});

import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

async function faults(filePath: string, target: string): Promise<string[]> {
  const [{ messages }] = await eslint.lintText(`export type * from '${target}';\n`, { filePath });
  return messages.map(({ message }) => message);
}

test.each([
  ['lib/store/ids.ts', '@/lib/alerts/machine', /higher floor/],
  ['lib/store/ids.ts', '@/lib/detect/analyze', /no detector/],
  ['lib/util/csv.ts', '@/lib/profile/model', /loop: lib\/profile > lib\/util > lib\/profile/],
  ['components/ui/classes.ts', '@/components/charts/scales', /loop: components\/charts/],
  ['lib/profile/model.ts', './builder', /loop: lib\/profile\/builder.ts/],
  ['lib/loose.ts', '@/lib/util/csv', /no floor/],
])('%s may not import %s', async (file, target, reason) => {
  expect(await faults(file, target)).toEqual([expect.stringMatching(reason)]);
});

test('an import that goes down passes', async () => {
  expect(await faults('lib/alerts/machine.ts', '@/lib/store/ids')).toEqual([]);
});

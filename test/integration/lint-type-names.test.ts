import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

test.each([
  ['lib/util/csv.ts', [expect.stringContaining('lib/model/report.ts also exports')]],
  ['lib/model/report.ts', []],
])('a type named Report in %s', async (filePath, faults) => {
  const [{ messages }] = await eslint.lintText('export type Report = string;\n', { filePath });
  expect(messages.map(({ message }) => message)).toEqual(faults);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { needsShared, sharedDir } from '../support/needs';
import { contentOf, read } from '../unit/formats/support';

interface Expected {
  kind?: string;
  snapshots?: number;
  totals?: Record<string, number>;
  tolerance?: number;
}

const present = needsShared();
const corpusFile = (name: string) => readFileSync(join(sharedDir, 'corpus', name));
const expectations: Record<string, Expected> = present
  ? JSON.parse(corpusFile('expected.json').toString())
  : {};

describe.runIf(present)('the outside corpus', () => {
  test.each(Object.entries(expectations))('%s', async (name, expected) => {
    const { snapshots, totals } = await read(corpusFile(name));
    expect(snapshots.length).toBeGreaterThan(0);
    if (expected.kind)
      expect(new Set(snapshots.map(({ kind }) => kind))).toEqual(new Set([expected.kind]));
    if (expected.snapshots) expect(snapshots).toHaveLength(expected.snapshots);
    for (const [type, total] of Object.entries(expected.totals ?? {})) {
      const sum = totals.reduce((all, each) => all + each[type], 0);
      expect(Math.abs(sum - total), type).toBeLessThanOrEqual(total * (expected.tolerance ?? 0));
    }
  });

  test.each(['github-actions.log', 'journald.log', 'logrus-escaped.log', 'markdown-quote.md'])(
    '%s gives the groups of the clean dump',
    async (name) => {
      const clean = await read(corpusFile('dumps/raft-kvstore.txt'));
      expect(contentOf((await read(corpusFile(`derived/${name}`))).first)).toEqual(
        contentOf(clean.first),
      );
    },
  );
});

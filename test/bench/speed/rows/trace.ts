import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { traceOf } from '@/lib/trace/summary';
import { formatBytes, formatCount } from '@/lib/util/display';
import { readSnapshot } from '@/test/support/snapshots';
import { asPeerCounts, buildTraceTool, exactPart, recordTrace } from '@/test/support/traces';
import { inTurn, leakscope, runTimed } from '../measure';
import { costText, faster, times, type Row } from '../result';

const MEGABYTES = 70;
const LONGER = 5;

const record = (megabytes: number): Promise<string> =>
  recordTrace([`-megabytes=${megabytes}`, 'flood', 'send', 'garbage']);

export const trace: Row = async () => {
  const [file, longFile] = [await record(MEGABYTES), await record(LONGER * MEGABYTES)];
  const peer = await buildTraceTool('peer');
  const [ours, theirs, long] = inTurn(
    [leakscope('inspect', file), [peer, '-skim', file], leakscope('inspect', longFile)],
    3,
  );

  const summary = traceOf(await readSnapshot(readFileSync(file)))!;
  const counts = JSON.parse(runTimed([peer, file]).stdout);
  assert.deepEqual(exactPart(asPeerCounts(summary)), exactPart(counts));
  const started = formatCount(summary.totals.started);
  assert.match(ours.stdout, new RegExp(` ${started} +started`));

  const size = (path: string): string => formatBytes(statSync(path).size);
  return [
    faster(
      `A trace of ${started} goroutines (${size(file)}), against x/exp/trace`,
      ours,
      theirs,
      1,
    ),
    {
      work: `A longer trace (${size(longFile)}), against that one`,
      ours: costText(long),
      peer: costText(ours),
      ratio: `${times(long.peakBytes / ours.peakBytes)} the memory`,
      target: 'at most 1.5×',
      holds: long.peakBytes <= 1.5 * ours.peakBytes,
    },
  ];
};

import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSeries } from '@/lib/cli/files/read-series';
import type { Truth as LeaklabTruth } from '../bench/accuracy/recordings';

/** What is known of a run by construction. */
export interface Truth {
  leak: boolean;
  /** The first finding's function starts with one of these. With none, only `kind` is checked. */
  functions: string[];
  kind?: string;
  peakRssBytes?: number;
  suspectIsEnough?: boolean;
  /** It grows throughout, towards a bound that is far off. Any verdict passes, but no alert. */
  growsByDesign?: boolean;
  /** The method was not tuned on this server. */
  heldOut?: boolean;
}

/** A run is a folder with `profiles/` and `truth.json`. */
export function listRuns(folder: string): string[] {
  return readdirSync(folder).filter((name) => existsSync(join(folder, name, 'truth.json')));
}

/** Process figures have no stacks, so a native leak only has to be called native. */
function ofLeaklab({ leak }: LeaklabTruth): Truth {
  if (leak?.kind === 'native') return { leak: true, functions: [], kind: 'native' };
  return { leak: leak !== null, functions: leak?.functions ?? [] };
}

export async function readRun(folder: string) {
  const stated = JSON.parse(readFileSync(join(folder, 'truth.json'), 'utf8'));
  const { digests } = await readSeries([join(folder, 'profiles')], {});
  digests.sort((a, b) => a.at - b.at);
  const peakRssBytes = Math.max(...digests.map(({ metrics }) => metrics.rss_bytes ?? 0));
  const truth: Truth = { peakRssBytes, ...('scenario' in stated ? ofLeaklab(stated) : stated) };
  return { truth, digests };
}

/** Metrics pages are dated by their file times, which tar keeps. */
export function unpack(archive: string, folder: string): void {
  execFileSync('tar', ['-xJf', archive, '-C', folder]);
}

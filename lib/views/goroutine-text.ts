import type { z } from 'zod';
import { goroutineText, stackLines } from '@/lib/profile/goroutines/text';
import { membersOf } from '@/lib/profile/goroutines/groups';
import { findFileOf } from '@/lib/store/snapshots/files';
import type { Store } from '@/lib/store/store';
import { findPair, loadGroups } from './goroutines';
import type { GroupQuery } from './queries';
import type { groupTextSchema } from './schemas/goroutines';

const BLOCKS = 25;
const LARGEST_FILE_BYTES = 128 * 1024 * 1024;
const LONGEST_BLOCK = 100_000;

export type GroupText = z.infer<typeof groupTextSchema>;

export async function groupTextView(store: Store, query: GroupQuery): Promise<GroupText> {
  const groups = await loadGroups(store, query);
  const pair = findPair(groups, query.key);
  if (!pair) return { blocks: [], blockCount: 0, original: false };
  const { snapshot, counts } = pair.side;
  if (!snapshot.goroutines) {
    const samples = pair.group.samples.toSorted((a, b) => counts[b] - counts[a]);
    const blocks = samples
      .slice(0, BLOCKS)
      .map((sample) => [`${counts[sample]} @`, ...stackLines(snapshot, sample)].join('\n'));
    return { blocks, blockCount: samples.length, original: false };
  }
  const members = membersOf(pair.side, pair.group);
  const shown = members.slice(0, BLOCKS);
  const { summaries } = pair.side === groups.target ? groups.sides.target : groups.sides.base!;
  const ids = shown.map((index) => snapshot.goroutines!.ids[index]);
  const original = await originalBlocks(store, summaries[0].id, ids);
  return {
    blocks: original ?? shown.map((index) => goroutineText(snapshot, index)),
    blockCount: members.length,
    original: !!original,
  };
}

/** Undefined unless the file is plain text that holds each goroutine exactly once. */
async function originalBlocks(
  store: Store,
  snapshotId: string,
  ids: number[],
): Promise<string[] | undefined> {
  const file = await findFileOf(store, snapshotId);
  if (!file || file.size > LARGEST_FILE_BYTES) return undefined;
  const parts = [];
  for await (const part of file.read()) parts.push(part);
  const text = Buffer.concat(parts).toString();
  const starts = new Map(ids.map((id) => [String(id), [] as number[]]));
  for (const match of text.matchAll(/^goroutine (\d+) .*\]:\r?$/gm)) {
    starts.get(match[1])?.push(match.index);
  }
  if ([...starts.values()].some((found) => found.length !== 1)) return undefined;
  return [...starts.values()].map(
    ([start]) =>
      text.slice(start, start + LONGEST_BLOCK).split(/\r?\n(?:\r?\n|(?=goroutine \d)|$)/, 1)[0],
  );
}

import { stateReader } from './state';
import { stackFrameIds, stackFrames, type Frame, type Snapshot } from '../model';
import { hashText, mixHash, withoutTypeArguments } from '../names';
import { entryIndex, originOf, siteOf } from '../origin';

/** `functions` is the stack without its lines, which move between versions. */
export const GROUPINGS = ['stack', 'functions', 'site', 'creator', 'state'] as const;
export type Grouping = (typeof GROUPINGS)[number] | `label:${string}`;

export function siteOfSample(snapshot: Snapshot, sample: number): Frame | undefined {
  const frames = stackFrames(snapshot.stacks, snapshot.sampleStacks[sample]);
  return siteOf(frames, snapshot.kind, creatorOf(snapshot, sample))?.frame;
}

export function creatorOf(snapshot: Snapshot, sample: number): Frame | undefined {
  return snapshot.traits[snapshot.sampleTraits[sample]].creator;
}

export function entryOf({ stacks, sampleStacks }: Snapshot, sample: number): Frame | undefined {
  const frames = stackFrames(stacks, sampleStacks[sample]);
  return frames[entryIndex(frames)];
}

/** Who started a goroutine. A profile does not say, and the function it started in stands in. */
export function starterOf(snapshot: Snapshot, sample: number): Frame | undefined {
  const creator = creatorOf(snapshot, sample);
  if (creator) return creator;
  const entry = entryOf(snapshot, sample);
  return entry && { ...entry, line: 0 };
}

function frameText(frame: Frame | undefined, withLine = true): string {
  return frame ? `${withoutTypeArguments(frame.function)}:${withLine ? frame.line : ''}` : '';
}

/** The key of each sample's group. It is the same in every snapshot, whatever the format. */
export function groupKeyReader(snapshot: Snapshot, by: Grouping): (sample: number) => string {
  if (by === 'state') return stateReader(snapshot);
  if (by === 'stack' || by === 'functions') return stackKeyReader(snapshot, by === 'stack');
  if (by === 'site') return (sample) => frameText(siteOfSample(snapshot, sample));
  if (by === 'creator') return (sample) => frameText(starterOf(snapshot, sample));
  const key = by.slice('label:'.length);
  return (sample) => {
    const { labels = {} } = snapshot.traits[snapshot.sampleTraits[sample]];
    return Object.hasOwn(labels, key) ? `${key}=${labels[key]}` : `no ${key}`;
  };
}

/** Runtime frames are left out, because dumps hide most of those that profiles show. */
function stackKeyReader(snapshot: Snapshot, withLines: boolean): (sample: number) => string {
  const { stacks, sampleStacks } = snapshot;
  // Two hashes, since 100,000 stacks would collide in one of 32 bits.
  const hashes = new Map<number, [number, number] | null>();
  function hashesOf(id: number): [number, number] | null {
    let pair = hashes.get(id);
    if (pair !== undefined) return pair;
    const text = frameText(stacks.frames[id], withLines);
    const counts = originOf(stacks.frames[id]).origin !== 'runtime';
    hashes.set(id, (pair = counts ? [hashText(text, 1), hashText(text, 2)] : null));
    return pair;
  }
  return (sample) => {
    let [low, high, counted] = [1, 2, 0];
    for (const id of stackFrameIds(stacks, sampleStacks[sample])) {
      const pair = hashesOf(id);
      if (!pair) continue;
      low = mixHash(low, pair[0]);
      high = mixHash(high, pair[1]);
      counted++;
    }
    if (counted > 0) return `${low.toString(36)}-${high.toString(36)}`;
    return frameText(entryOf(snapshot, sample), false);
  };
}

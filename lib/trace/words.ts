import type { Frame } from '@/lib/profile/model';
import { isApplication, siteOf } from '@/lib/profile/origin';
import { shortFunction, shortLocation } from '@/lib/util/display';
import type { TraceSite, Waker } from './schema';

const SCHEDULER_WORDS = { timer: 'a timer', network: 'the network', runtime: 'the runtime' };
const NO_CREATOR_WORDS = {
  go: 'by a timer or the runtime',
  earlier: 'before the trace',
  callback: 'by a call from C',
};

export function frameWords(frame: Frame): string {
  return `${shortFunction(frame.function)} (${shortLocation(frame)})`;
}

/** `cache.go:42`, for where there is little room. */
export function lineWords(frame: Frame): string {
  return shortLocation(frame).split('/').at(-1)!;
}

/** The line of a waking stack that a reader would look at. */
export function wakerOf(frames: Frame[]): Frame | undefined {
  return frames.find(isApplication) ?? siteOf(frames)?.frame;
}

export function wakerWords(by: Waker, frame: Frame | null | undefined): string {
  if (by !== 'goroutine') return SCHEDULER_WORDS[by];
  return frame ? frameWords(frame) : 'a goroutine';
}

/** Completes "started". */
export function startWords(kind: TraceSite['kind'], creator: Frame | null | undefined): string {
  return creator ? `by ${frameWords(creator)}` : NO_CREATOR_WORDS[kind];
}

export function entryWords(entry: Frame | null | undefined): string {
  return entry ? shortFunction(entry.function) : '(unknown function)';
}

import type { Diagnosis, PatternId } from '@/lib/advice';
import type { FindingKind } from '@/lib/model/report';
import type { Frame } from '@/lib/profile/model';
import { originOf, waitingIndex } from '@/lib/profile/origin';
import type { StackGain } from '../input/stack-gains';

export interface GrowingSite {
  kind: FindingKind;
  /** Largest gain first, and losses last. */
  stacks: StackGain[];
  /** With the basis `state`, gains are what one snapshot holds. */
  standing?: { basis: string };
}

/** What stacks show, kept apart from the causes that would produce them. */
export interface StackObservation extends Pick<Diagnosis, 'knownStack'> {
  title: string;
  seen: string[];
  /** The likeliest first. */
  causes: PatternId[];
  /** The first cause, unless a released id names this kind of stack. */
  pattern?: PatternId;
}

/** What the stacks that grew have gained. */
export function gainOf(stacks: StackGain[]): number {
  return stacks.reduce((sum, { gain }) => sum + Math.max(0, gain), 0);
}

/** The frames between the leaf and the first application frame that does more than wait. */
export function beneathSite(frames: Frame[]): Frame[] {
  const site = waitingIndex(frames);
  return site < 0 ? frames : frames.slice(0, site);
}

/** The frames between the leaf and the first frame of the user's own code. */
export function beneathOwnCode(frames: Frame[]): Frame[] {
  const own = frames.findIndex(isOwn);
  return own < 0 ? frames : frames.slice(0, own);
}

export function isOwn(frame: Frame): boolean {
  return originOf(frame).origin === 'own';
}

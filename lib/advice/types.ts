import type { Frame } from '@/lib/profile/model';

/** One way in which programs leak. It is shown as a possibility, never as what was seen. */
export interface PossibleCause {
  title: string;
  /** How it leaks, and how to tell it in the code. Plain text. */
  explanation: string;
  /** What to change. Plain text. */
  fix: string;
  /** Go source. A general cause has no example. */
  wrong?: string;
  right?: string;
  /** Set where a stack that suggests this cause also proves it. */
  isProved?: true;
}

/** A place in the code to read first. */
export interface Lead {
  frame: Frame;
  /** What the profiles show of it, to follow its name: "starts these goroutines". */
  why: string;
}

/** Something that the source code shows about a finding. */
export interface CodeFact {
  /** A sentence or two. Code in it stands between backticks. */
  text: string;
  /** The line that shows it. */
  frame?: Frame;
}

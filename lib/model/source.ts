import type { Frame } from '@/lib/profile/model';

/** Lines of a Go file around a frame. */
export interface SourceExcerpt {
  /** Its path in the place that `from` names. */
  file: string;
  lines: { number: number; text: string }[];
  /** The line that the excerpt is about, as the profile names it. */
  frame: Frame;
  /** Where it was read, as in "the module cache". */
  from: string;
  /** A sentence, where nothing proves that this is the revision that ran. */
  caution?: string;
  /** For each of `lines`, the columns to colour. The commands leave it out. */
  colors?: ColorSpan[][];
}

export type ColorSpan = [from: number, to: number, kind: string];

/** Why a frame has no source. */
export interface SourceGap {
  frame: Frame;
  /**
   * `unset`: it is the service's own code, and there is no checkout. `pending`: it is being fetched.
   * `mismatch`: a file was found, and is not the one that ran. `unsaved`: a share link lacks it.
   */
  reason: 'unset' | 'missing' | 'mismatch' | 'pending' | 'failed' | 'unsaved';
  /** What is wrong, in a sentence or two. */
  message: string;
}

/** What source code adds to a finding. Each excerpt is there only if it matches the profile. */
export interface FindingSources {
  /** Around the site. */
  source?: SourceExcerpt;
  /** Around the `go` statement that started these goroutines. */
  creatorSource?: SourceExcerpt;
  /** Around the nearest caller in the service's own code, where the site is not in it. */
  callerSource?: SourceExcerpt;
  /** Around the other lines that the finding's `code` points to. */
  factSources?: SourceExcerpt[];
  sourceGaps?: SourceGap[];
}

import type { Frame } from '@/lib/profile/model';

/** Something that the source code shows about a finding. */
export interface CodeFact {
  text: string;
  /** The line that shows it. */
  frame?: Frame;
}

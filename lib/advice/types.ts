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

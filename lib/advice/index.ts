import { GENERAL_ADVICE } from './general';
import { GOROUTINE_ADVICE } from './goroutines';
import { MEMORY_ADVICE, TIMERS_SINCE_GO_1_23 } from './memory';
import type { Advice } from './types';

export type { Advice };

export const ADVICE = { ...GOROUTINE_ADVICE, ...MEMORY_ADVICE, ...GENERAL_ADVICE };

export type PatternId = keyof typeof ADVICE;

/** `goVersion` is like `go1.23.4`. Without it, the advice covers every version. */
export function adviceFor(pattern: PatternId, goVersion?: string): Advice {
  const minor = Number(/1\.(\d+)/.exec(goVersion ?? '')?.[1]);
  return pattern === 'timer-pileup' && minor >= 23 ? TIMERS_SINCE_GO_1_23 : ADVICE[pattern];
}

import { CHANNEL_CAUSES } from './channels';
import { GENERAL_CAUSES } from './general';
import { LIBRARY_CAUSES } from './libraries';
import { LIFETIME_CAUSES } from './lifetimes';
import { LOCK_CAUSES } from './locks';
import { MEMORY_CAUSES } from './memory';
import { NETWORK_CAUSES } from './network';
import { TIMER_CAUSES } from './timers';
import type { PossibleCause } from './types';

const ALL = {
  ...CHANNEL_CAUSES,
  ...LIFETIME_CAUSES,
  ...LOCK_CAUSES,
  ...NETWORK_CAUSES,
  ...LIBRARY_CAUSES,
  ...TIMER_CAUSES,
  ...MEMORY_CAUSES,
  ...GENERAL_CAUSES,
};

/** Programs and stored findings hold these ids, so none may be renamed or removed. */
export type PatternId = keyof typeof ALL;

export const CAUSES: Record<PatternId, PossibleCause> = ALL;

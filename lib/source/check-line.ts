import { matchFrame } from '@/lib/code/match';
import type { Frame } from '@/lib/profile/model';

/** What a profile shows a line to do. */
export type Action = 'go' | 'send' | 'receive' | 'select';

/** A frame, with all that is known of its line. */
export interface Sighting extends Frame {
  action?: Action;
}

/** A select with one case is compiled to that case, and waits on the line of either. */
const ACTIONS: Record<Action, { code: RegExp; words: string }> = {
  go: { code: /\bgo\b/, words: 'starts a goroutine' },
  send: { code: /<-|\bselect\b/, words: 'sends on a channel' },
  receive: { code: /<-|\b(range|select)\b/, words: 'receives from a channel' },
  select: { code: /\bselect\b/, words: 'waits in a select' },
};

const RUNTIME_ACTIONS: [RegExp, Action][] = [
  [/^(runtime\.chansend1|chan send)\b/, 'send'],
  [/^(runtime\.chanrecv[12]|chan receive)\b/, 'receive'],
  [/^(runtime\.(selectgo|block)|select)\b/, 'select'],
];

/** The frames of a stack, leaf first. A dump has a state in place of the runtime's frames. */
export function sightingsOf(stack: Frame[], creator?: Frame, state = ''): Sighting[] {
  const frames = stack.map((frame, index): Sighting => {
    const callee =
      stack[index - 1]?.function ?? (/^(runtime|reflect)\./.test(frame.function) ? '' : state);
    return { ...frame, action: RUNTIME_ACTIONS.find(([pattern]) => pattern.test(callee))?.[1] };
  });
  return creator ? [...frames, { ...creator, action: 'go' }] : frames;
}

/** Why `text` cannot be the file that the frame was compiled from, as a sentence. */
export function mismatchOf(text: string, sighting: Sighting): string | undefined {
  const match = matchFrame(text, sighting);
  if (!match.matches) return match.reason;
  const { action, line } = sighting;
  if (!action || line <= 0) return undefined;
  const { code, words } = ACTIONS[action];
  if (code.test(text.split('\n', line)[line - 1].replace(/\/\/[^"`]*$/, ''))) return undefined;
  return `In the profile line ${line} ${words}, and in the file it does not.`;
}

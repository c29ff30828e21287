import { matchFrame } from '@/lib/code/match';
import type { Frame } from '@/lib/profile/model';

/** What a profile shows a line to do. */
export type LineAction = 'go' | 'send' | 'receive' | 'select';

/** A frame, with all that is known of its line. */
export interface ProfiledLine extends Frame {
  action?: LineAction;
  /** The last part of the name of the function that it calls. */
  callee?: string;
}

/** A select with one case is compiled to that case, and waits on the line of either. */
const ACTIONS: Record<LineAction, { code: RegExp; words: string }> = {
  go: { code: /\bgo\b/, words: 'starts a goroutine' },
  send: { code: /<-|\bselect\b/, words: 'sends on a channel' },
  receive: { code: /<-|\b(range|select)\b/, words: 'receives from a channel' },
  select: { code: /\bselect\b/, words: 'waits in a select' },
};

const RUNTIME_ACTIONS: [RegExp, LineAction][] = [
  [/^(runtime\.chansend1|chan send)\b/, 'send'],
  [/^(runtime\.chanrecv[12]|chan receive)\b/, 'receive'],
  [/^(runtime\.(selectgo|block)|select)\b/, 'select'],
];

/** The frames of a stack, leaf first. A dump has a state in place of the runtime's frames. */
export function sightingsOf(stack: Frame[], creator?: Frame, state = ''): ProfiledLine[] {
  const frames = stack.map((frame, index): ProfiledLine => {
    const callee =
      stack[index - 1]?.function ?? (/^(runtime|reflect)\./.test(frame.function) ? '' : state);
    return {
      ...frame,
      action: RUNTIME_ACTIONS.find(([pattern]) => pattern.test(callee))?.[1],
      callee: /^(?!runtime\.).*\.(\w+)(\[.*\])?$/.exec(stack[index - 1]?.function ?? '')?.[1],
    };
  });
  return creator ? [...frames, { ...creator, action: 'go' }] : frames;
}

/** Why `text` cannot be the file that the frame was compiled from, as a sentence. */
export function mismatchOf(text: string, sighting: ProfiledLine): string | undefined {
  const match = matchFrame(text, sighting);
  if (!match.matches) return match.reason;
  const { action, callee, line } = sighting;
  if (line <= 0) return undefined;
  const lines = text.split('\n', match.lastLine).map((each) => each.replace(/\/\/[^"`]*$/, ''));
  const own = lines[line - 1] ?? '';
  if (action && !ACTIONS[action].code.test(own)) {
    return `The profile says that line ${line} ${ACTIONS[action].words}, but that line of the file does not.`;
  }
  if (!callee || own.includes(callee)) return undefined;
  // A line may call through a variable, so the name must also be called on another line.
  const body = lines.slice(match.firstLine);
  const call = new RegExp(`\\b${callee}\\(`);
  const other = body.findIndex((each) => call.test(each));
  // Deferred calls are made on the line where the function returns.
  const mayBeDeferred =
    /^\s*(return\b|\})/.test(own) && body.some((each) => /\bdefer\b/.test(each));
  if (other < 0 || mayBeDeferred) return undefined;
  return `The profile says that line ${line} calls ${callee}, but in the file that call is on line ${match.firstLine + other + 1}.`;
}

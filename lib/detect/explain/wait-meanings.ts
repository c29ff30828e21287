import type { PatternId } from '@/lib/advice';
import { shortFunction } from '@/lib/util/display';
import type { StackGain } from '../input/stack-gains';
import { beneathSite } from './growing-site';
import { knownGoroutine } from './known-stacks';
import { waitOf, type Wait } from './waits';

export interface Meaning {
  /** Completes "goroutines are". */
  words: string;
  /** What the stack cannot show. */
  unseen?: string;
  /** The likeliest first. */
  causes: PatternId[];
  /** The first cause, unless a released id names this kind of wait. */
  pattern?: PatternId;
}

const HTTP_CONNECTIONS: Meaning = {
  words: 'holding HTTP client connections',
  unseen: 'The stack does not show whether the connections are in use.',
  causes: ['body-not-closed', 'transport-per-request'],
};

/** For stacks that the table of known stacks does not have. */
const MEANINGS: Record<Wait, Meaning> = {
  nil: { words: 'blocked on a nil channel', causes: ['nil-channel'] },
  sql: { words: 'waiting for a database connection to open', causes: ['io-no-deadline'] },
  context: { words: 'waiting for a context to end', causes: ['context-not-cancelled'] },
  request: {
    words: 'waiting for an HTTP response',
    unseen: 'The stack does not show whether the request has a deadline.',
    causes: ['io-no-deadline', 'unbounded-spawn'],
  },
  body: HTTP_CONNECTIONS,
  idle: HTTP_CONNECTIONS,
  writer: { ...HTTP_CONNECTIONS, pattern: 'stuck-goroutines' },
  waitgroup: {
    words: 'waiting on a WaitGroup',
    unseen:
      'The stack does not show which goroutines the WaitGroup is waiting for, or whether they are still running.',
    causes: ['waitgroup-never-done', 'worker-stuck', 'unbounded-spawn'],
  },
  cond: {
    words: 'waiting on a Cond',
    unseen: 'The stack does not show the condition, or whether anything signals it.',
    causes: ['not-stopped', 'cond-never-signalled', 'unbounded-spawn'],
    pattern: 'cond-never-signalled',
  },
  mutex: {
    words: 'waiting for a mutex',
    unseen: 'The stack does not show who holds the lock, or whether it is ever released.',
    causes: ['mutex-never-unlocked', 'unbounded-spawn'],
  },
  io: {
    words: 'waiting for I/O',
    unseen: 'The stack does not show whether there is a deadline.',
    causes: ['io-no-deadline', 'client-not-closed'],
  },
  send: {
    words: 'blocked sending on a channel',
    unseen: 'The stack does not show whether the channel still has a receiver.',
    causes: ['blocked-send', 'unbounded-spawn'],
  },
  receive: {
    words: 'blocked receiving from a channel',
    unseen:
      'The stack does not show which channel. Check the source line: the channel may belong to a ticker or a context, which you cannot close.',
    causes: ['blocked-receive', 'endless-loop', 'not-stopped', 'unbounded-spawn'],
  },
  forever: { words: 'blocked in an empty select', causes: ['select-no-exit'] },
  select: {
    words: 'waiting in a select',
    unseen: 'The stack does not show the cases of the select.',
    causes: ['not-stopped', 'select-no-exit', 'endless-loop', 'unbounded-spawn'],
    pattern: 'select-no-exit',
  },
  sleep: {
    words: 'sleeping',
    unseen: 'The stack does not show whether the sleep is in a loop.',
    causes: ['endless-loop', 'not-stopped', 'unbounded-spawn'],
  },
  busy: { words: 'running', causes: ['unbounded-spawn', 'not-stopped'] },
  unknown: {
    words: 'held up',
    unseen:
      'This profile does not show what they are waiting for. Check the source line, or capture a full goroutine dump (debug=2).',
    causes: [
      'not-stopped',
      'blocked-send',
      'blocked-receive',
      'select-no-exit',
      'nil-channel',
      'unbounded-spawn',
    ],
    pattern: 'stuck-goroutines',
  },
};

/** A group calls Done by itself, so none can have been missed. */
const IN_GROUP: Meaning = {
  words: 'waiting for a group of goroutines',
  unseen: 'At least one goroutine of each group has not returned.',
  causes: ['worker-stuck', 'unbounded-spawn'],
};
const GROUP_WAIT = /\/(errgroup|conc(\/\w+)?|util\/wait)\.\(\*\w+.*\)\.Wait$/;

/** Only the network poller honours deadlines. */
const IN_SYSTEM_CALL: Meaning = {
  words: 'in a system call or C function',
  causes: ['call-never-returns', 'unbounded-spawn'],
  pattern: 'io-no-deadline',
};
const POLLER_WAIT = /^internal\/poll\.(runtime_|\(\*(pollDesc|fdMutex)\))/;
const SYSTEM_CALL = /^(syscall\.|runtime\.cgocall$)/;

/** Waits whose causes are in the code around them, which the user cannot change in a library. */
const OWN_WAITS: Wait[] = ['select', 'receive', 'send', 'cond', 'sleep', 'unknown'];
const WAITING_PRIMITIVE = /^(runtime|sync|internal\/\w+)\.|^time\.Sleep$/;

export function meaningOf(stack: StackGain): Meaning {
  const wait = waitOf(stack);
  const beneath = beneathSite(stack.frames);
  const calls = (pattern: RegExp): boolean => beneath.some((frame) => pattern.test(frame.function));
  if (wait === 'waitgroup' && calls(GROUP_WAIT)) return IN_GROUP;
  const isInSystem = stack.state?.startsWith('syscall') || calls(SYSTEM_CALL);
  if (wait === 'io' && isInSystem && !calls(POLLER_WAIT)) return IN_SYSTEM_CALL;
  const meaning = MEANINGS[wait];
  const library = beneath.findLast((frame) => !WAITING_PRIMITIVE.test(frame.function));
  if (!library || !OWN_WAITS.includes(wait)) return meaning;
  const pattern = meaning.pattern ?? meaning.causes[0];
  if (beneath.length === stack.frames.length) {
    const unseen = 'They run only library code. The stack does not show what should stop them.';
    return { words: meaning.words, unseen, causes: ['not-stopped', 'client-not-closed'], pattern };
  }
  return {
    words: `waiting in ${shortFunction(library.function)}`,
    unseen: 'The stack does not show whether anything can end that call.',
    causes: ['not-stopped', 'call-without-deadline', 'unbounded-spawn'],
    pattern,
  };
}

export function waitWords(stack: StackGain): string {
  return (knownGoroutine(stack.frames) ?? meaningOf(stack)).words;
}

import type { Frame } from '@/lib/profile/model';
import { originOf, waitingIndex } from '@/lib/profile/origin';
import type { PatternId } from '@/lib/advice';
import type { FindingKind } from '@/lib/model/report';
import type { StackGain } from '../input/stack-gains';
import { sum } from '../trend/series';

export interface GrowingSite {
  kind: FindingKind;
  /** Largest gain first, and losses last. */
  stacks: StackGain[];
}

export interface Diagnosis {
  pattern: PatternId;
  candidates: PatternId[];
}

/** What a goroutine waits for. The first that fits the frames beneath its site, or its state, wins. */
const WAITS = [
  { wait: 'sql', frame: /^database\/sql\.\(\*(Rows|Tx|DB)\)\.(awaitDone|conn|connectionOpener)$/ },
  { wait: 'context', frame: /^context\..*propagateCancel/ },
  { wait: 'request', frame: /^net\/http\.\(\*(persistConn|http2ClientConn)\)\.[rR]oundTrip/ },
  {
    wait: 'connection',
    frame: /^net\/http\.\(\*(persistConn|http2ClientConn)\)\.(read|write)Loop/,
  },
  { wait: 'waitgroup', frame: /^sync\.\(\*WaitGroup\)\.Wait$/, state: /WaitGroup/ },
  { wait: 'cond', frame: /^sync\.\(\*Cond\)\.Wait$/, state: /Cond/ },
  { wait: 'mutex', frame: /sync\.\(\*(RW)?Mutex\)\.(R?Lock|lockSlow)$/, state: /Mutex/ },
  {
    wait: 'io',
    frame: /^internal\/poll\.|^(io|net)\.\(\*pipe\)\.|^syscall\./,
    state: /^(IO wait|syscall)/,
  },
  { wait: 'send', frame: /^runtime\.chansend/, state: /^chan send/ },
  { wait: 'receive', frame: /^runtime\.chanrecv/, state: /^chan receive/ },
  { wait: 'forever', frame: /^runtime\.block$/, state: /no cases/ },
  { wait: 'select', frame: /^runtime\.selectgo$/, state: /^select/ },
  { wait: 'sleep', frame: /^time\.Sleep$/, state: /^sleep/ },
] as const;

export type Wait =
  | Exclude<(typeof WAITS)[number]['wait'], 'connection'>
  | 'nil'
  | 'body'
  | 'idle'
  | 'writer'
  | 'busy'
  | 'unknown';

/** For each wait: how to say it, what it shows for certain, and the other causes that look alike. */
const MEANINGS: Record<Wait, [words: string, pattern: PatternId, ...alike: PatternId[]]> = {
  nil: ['blocked on a nil channel', 'nil-channel'],
  sql: ['waiting in database/sql', 'sql-not-closed'],
  context: ['waiting for a context to end', 'context-not-cancelled'],
  request: ['waiting for an HTTP response', 'io-no-deadline'],
  body: ['waiting for a response body to be closed', 'body-not-closed'],
  idle: ['holding idle HTTP connections', 'transport-per-request'],
  writer: [
    'holding HTTP connections',
    'stuck-goroutines',
    'body-not-closed',
    'transport-per-request',
  ],
  waitgroup: ['waiting on a WaitGroup', 'waitgroup-never-done'],
  cond: ['waiting on a Cond', 'cond-never-signalled'],
  mutex: ['waiting for a mutex', 'mutex-never-unlocked', 'unbounded-spawn'],
  io: ['waiting for I/O', 'io-no-deadline'],
  send: ['blocked sending on a channel', 'blocked-send', 'unbounded-spawn'],
  receive: [
    'blocked receiving from a channel',
    'blocked-receive',
    'endless-loop',
    'context-not-cancelled',
    'unbounded-spawn',
  ],
  forever: ['blocked in an empty select', 'select-no-exit'],
  select: [
    'waiting in a select',
    'select-no-exit',
    'endless-loop',
    'context-not-cancelled',
    'unbounded-spawn',
  ],
  sleep: ['sleeping', 'endless-loop', 'unbounded-spawn'],
  busy: ['running', 'unbounded-spawn'],
  unknown: [
    'held up',
    'stuck-goroutines',
    'blocked-send',
    'blocked-receive',
    'select-no-exit',
    'nil-channel',
    'unbounded-spawn',
  ],
};

/** The frames between the leaf and the first frame of the application. */
export function beneathSite(frames: Frame[]): Frame[] {
  const site = waitingIndex(frames);
  return site < 0 ? frames : frames.slice(0, site);
}

/** The frames between the leaf and the first frame of the user's own code. */
export function beneathOwnCode(frames: Frame[]): Frame[] {
  const own = frames.findIndex((frame) => originOf(frame).origin === 'own');
  return own < 0 ? frames : frames.slice(0, own);
}

/**
 * A profile has no states. But in runtime/chan.go each of chansend and chanrecv follows its
 * wrapper and tests for nil first: under 40 lines from the wrapper, against over 90 for a real wait.
 */
function parkedOnNilChannel([park, operation, wrapper]: Frame[]): boolean {
  if (
    park?.function !== 'runtime.gopark' ||
    !/^runtime\.chan(send|recv)[12]$/.test(wrapper?.function)
  ) {
    return false;
  }
  const distance = operation.line - wrapper.line;
  return distance > 0 && distance < 60;
}

export function waitOf({ frames, state = '' }: Pick<StackGain, 'frames' | 'state'>): Wait {
  if (state.includes('nil chan') || parkedOnNilChannel(frames)) return 'nil';
  const names = beneathSite(frames).map((frame) => frame.function);
  const found = WAITS.find(
    (entry) =>
      names.some((name) => entry.frame.test(name)) || ('state' in entry && entry.state.test(state)),
  );
  // The `debug=1` text has neither states nor the runtime's frames, so channel waits do not show.
  const complete = state !== '' || frames.some((frame) => originOf(frame).origin === 'runtime');
  if (found?.wait !== 'connection')
    return found?.wait ?? (complete || names.length > 0 ? 'busy' : 'unknown');
  if (names.some((name) => name.endsWith('writeLoop'))) return 'writer';
  return names.some((name) => /^(bufio|net|crypto\/tls)\./.test(name)) ? 'idle' : 'body';
}

export function waitWords(stack: StackGain): string {
  return MEANINGS[waitOf(stack)][0];
}

/** Calls beneath a heap site that name the cause. The first match wins. */
const ALLOCATORS: [RegExp, PatternId][] = [
  [
    /^(github\.com\/(prometheus\/client_golang|VictoriaMetrics\/metrics)|go\.opentelemetry\.io\/otel\/(sdk\/metric|attribute)|expvar\.)|LabelValues$/,
    'label-cardinality',
  ],
  [
    /^context\.(With(Cancel|Deadline|Timeout)|withCancel|.*propagateCancel|\(\*cancelCtx\))/,
    'context-not-cancelled',
  ],
  [
    /^time\.(NewTimer|NewTicker|After|AfterFunc|Tick|newTimer)$|^runtime\.(doaddtimer|\(\*timers\))/,
    'timer-pileup',
  ],
  [/^database\/sql\./, 'sql-not-closed'],
  [/^runtime\.(newdefer|deferproc)/, 'defer-in-loop'],
  [/^runtime\.(SetFinalizer|AddCleanup|addfinalizer)/, 'finalizer'],
  [
    /^runtime\.(mapassign|hashGrow)|^internal\/runtime\/maps\.|^(internal\/)?sync\.\(\*(HashTrie)?Map/,
    'unbounded-map',
  ],
  [/^runtime\.growslice$/, 'growing-slice'],
  [/^os\/signal\.Notify/, 'listener-not-removed'],
];
const RETAINERS: PatternId[] = [
  'unbounded-map',
  'growing-slice',
  'listener-not-removed',
  'defer-in-loop',
  'finalizer',
];
const LARGE_OBJECT_BYTES = 4096;

/** `cause` is a finding's own evidence, and then what was folded into it. */
export function diagnose(cause: GrowingSite[]): Diagnosis {
  const [{ kind, stacks }] = cause;
  if (kind === 'native') {
    return stacks.length > 0
      ? { pattern: 'c-memory-not-freed', candidates: [] }
      : { pattern: 'memory-outside-go', candidates: ['c-memory-not-freed'] };
  }
  if (kind === 'heap') return diagnoseHeap(cause);
  if (stacks.length === 0) return { pattern: 'stuck-goroutines', candidates: [] };
  const [, pattern, ...alike] = MEANINGS[waitOf(stacks[0])];
  const shown = cause.slice(1).map(allocatorPattern);
  if (alike.includes('endless-loop') && shown.includes('timer-pileup')) {
    return { pattern: 'endless-loop', candidates: [] };
  }
  if (alike.includes('context-not-cancelled') && shown.includes('context-not-cancelled')) {
    return { pattern: 'context-not-cancelled', candidates: [] };
  }
  const exact = alike.length === 0 || pattern === 'stuck-goroutines';
  return { pattern, candidates: exact ? alike : [pattern, ...alike] };
}

function allocatorPattern({ kind, stacks }: GrowingSite): PatternId | undefined {
  if (kind !== 'heap') return undefined;
  const names = stacks
    .filter(({ gain }) => gain >= stacks[0].gain / 10)
    .flatMap(({ frames }) => beneathOwnCode(frames).map((frame) => frame.function));
  return ALLOCATORS.find(([pattern]) => names.some((name) => pattern.test(name)))?.[1];
}

/** Go leaves its own frames out of heap protobufs, so a container shows only by its array's size. */
function growsByReplacement({ stacks }: GrowingSite): boolean {
  const meanSize = (own: StackGain[]): number =>
    sum(own.map(({ gain, objectBytes }) => gain * objectBytes)) / sum(own.map(({ gain }) => gain));
  const gained = stacks.filter(({ gain }) => gain > 0);
  const lost = stacks.filter(({ gain }) => gain < 0);
  const single = gained.length > 0 && gained[0].gain <= 3 * gained[0].objectBytes;
  return (
    single && (lost.length === 0 ? gained.length > 1 : meanSize(gained) > 1.2 * meanSize(lost))
  );
}

function diagnoseHeap(cause: GrowingSite[]): Diagnosis {
  const [main] = cause;
  const shown = cause.map(allocatorPattern).find((pattern) => pattern !== undefined);
  const large = main.stacks[0]?.objectBytes >= LARGE_OBJECT_BYTES;
  const container = shown === 'unbounded-map' || shown === 'growing-slice';
  if (shown)
    return { pattern: shown, candidates: container ? [shown, 'listener-not-removed'] : [] };
  if (growsByReplacement(main)) {
    const buffer = main.stacks[0].frames.some(({ function: name }) =>
      /^(bytes|strings|slices)\./.test(name),
    );
    // A map doubles. Only a slice grows by less.
    const sizes = new Set(main.stacks.map(({ objectBytes }) => Math.log2(objectBytes)));
    const gently = [...sizes].some((a) => [...sizes].some((b) => b - a > 0.2 && b - a < 0.6));
    if (buffer || gently) return { pattern: 'growing-slice', candidates: [] };
    return { pattern: 'retained-objects', candidates: ['unbounded-map', 'growing-slice'] };
  }
  const candidates: PatternId[] = large
    ? RETAINERS.toSpliced(2, 0, 'subslice-retention')
    : RETAINERS;
  return { pattern: 'retained-objects', candidates };
}

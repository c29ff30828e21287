import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import type { StackGain } from '../input/stack-gains';
import { beneathSite } from './growing-site';

/** What a goroutine waits for. The first that fits the frames beneath its site, or its state, wins. */
const WAITS = [
  { wait: 'sql', frame: /^database\/sql\.\(\*(Rows|Tx|DB)\)\.(awaitDone|conn|connectionOpener)$/ },
  { wait: 'context', frame: /^context\..*propagateCancel/ },
  {
    wait: 'request',
    frame: /(net\/http|\/http2)\.\(\*(persistConn|(http2)?ClientConn)\)\.[rR]oundTrip/,
  },
  {
    wait: 'connection',
    frame: /(net\/http|\/http2)\.\(\*(persistConn|(http2)?ClientConn)\)\.(read|write)Loop/,
  },
  { wait: 'waitgroup', frame: /^sync\.\(\*WaitGroup\)\.Wait$/, state: /WaitGroup/ },
  { wait: 'cond', frame: /^sync\.\(\*Cond\)\.Wait$/, state: /Cond/ },
  { wait: 'mutex', frame: /sync\.\(\*(RW)?Mutex\)\.(R?Lock|lockSlow)$/, state: /Mutex/ },
  {
    wait: 'io',
    frame: /^internal\/poll\.|^(io|net)\.\(\*pipe\)\.|^syscall\.|^runtime\.cgocall$/,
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

const RUNNING = /^(running|runnable|GC assist|preempted)/;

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
  if (!found) return isRunning(frames, state) ? 'busy' : 'unknown';
  if (found.wait !== 'connection') return found.wait;
  if (names.some((name) => name.endsWith('writeLoop'))) return 'writer';
  return names.some((name) => /^(bufio|net|crypto\/tls)\./.test(name)) ? 'idle' : 'body';
}

/** Calls that do one thing and return, or hold a connection until they do. */
const OPERATION =
  /^database\/sql\.(?!.*connection(Opener|Cleaner|Resetter))|^net\.\(\*(Dialer|Resolver)\)\.|^google\.golang\.org\/grpc\.invoke$|\/pgxpool\.\(\*Pool\)\.Acquire$/;

/** Serving a request, or reading a response. Either may be a stream, which is seldom silent for long. */
const EXCHANGE =
  /^net\/http\.(serverHandler\.ServeHTTP|HandlerFunc\.ServeHTTP|\(\*bodyEOFSignal\)\.Read)$|[tT]ransportResponseBody\.Read$/;

/** How long a healthy program stays in a wait. Workers and connections are idle for ever. */
export function patienceOf(
  stack: Pick<StackGain, 'frames' | 'state'>,
): 'operation' | 'brief' | 'supervising' | 'exchange' | 'idle' {
  const wait = waitOf(stack);
  if (wait === 'send' || wait === 'mutex') return 'brief';
  if (wait === 'request' || stack.frames.some((frame) => OPERATION.test(frame.function))) {
    return 'operation';
  }
  // These last as long as the workers or the streamed response that they wait for.
  if (wait === 'waitgroup' || wait === 'body') return 'supervising';
  return stack.frames.some((frame) => EXCHANGE.test(frame.function)) ? 'exchange' : 'idle';
}

/** The `debug=1` text has neither states nor the runtime's frames, so a wait may not show in it. */
function isRunning([leaf]: Frame[], state: string): boolean {
  if (state) return RUNNING.test(state);
  return (
    !!leaf && originOf(leaf).origin === 'runtime' && !leaf.function.startsWith('runtime.gopark')
  );
}

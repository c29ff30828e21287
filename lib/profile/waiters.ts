import type { Frame } from './model';

/** Libraries whose calls wait for whoever makes them, as those of `sync` and `net/http` do. */
const WAITING_PACKAGES = [
  // These three are often copied into a project, under the same name.
  /\/(singleflight|errgroup|semaphore)\.[^/]*$/,
  /^golang\.org\/x\/(time\/rate|net\/(http2|netutil|websocket))\./,
  /^github\.com\/(sourcegraph\/conc|oklog\/run|sasha-s\/go-deadlock|cenkalti\/backoff)[./]/,
  /^gopkg\.in\/tomb/,
  /^(google\.golang\.org\/grpc|connectrpc\.com\/connect)[./]/,
  /^github\.com\/grpc-ecosystem\/go-grpc-/,
  /^go\.opentelemetry\.io\/contrib\/instrumentation\//,
  /^github\.com\/(gorilla|coder)\/websocket\./,
  /^github\.com\/(jackc\/(pg|puddle|chunkreader)|lib\/pq\.|go-sql-driver\/mysql\.)/,
  /^github\.com\/(redis\/go-redis|go-redis\/redis)[./]/,
  /^k8s\.io\/apimachinery\/pkg\/(util\/(wait|framer)\.|runtime\/serializer)/,
  /^k8s\.io\/client-go\/(rest|util\/(workqueue|flowcontrol))[./]/,
];
/** These start a goroutine for their caller, so they say nothing of what it is for. */
const LAUNCHER =
  /(^sync\.\(\*WaitGroup\)\.Go|\/errgroup\.\(\*Group\)\.\w+|\/util\/wait\.\(\*Group\)\.Start\w*)(\.func\d+)?$/;
const GENERATED_STUB = /\.(pb|connect)\.go$/;
/** The methods of streams and transports, which middleware wraps in layers. */
const WRAPPED_METHOD = /\.(Read|Write|Accept|RoundTrip|RecvMsg|SendMsg)$/;

/** A function's name without its type arguments, and without the vendor folder that GOPATH adds. */
export function plainName({ function: name }: Frame): string {
  return name.replace(/\[.*\]/, '').replace(/^.*\/vendor\//, '');
}

export function isLauncher(frame: Frame): boolean {
  return LAUNCHER.test(frame.function);
}

const known = new WeakMap<Frame, boolean>();

/** Whether the frame at `index` only waits on behalf of its caller. `frames` is leaf first. */
export function waitsForCaller(frames: readonly Frame[], index: number): boolean {
  const frame = frames[index];
  let waits = known.get(frame);
  if (waits === undefined) {
    const name = plainName(frame);
    waits = GENERATED_STUB.test(frame.file) || WAITING_PACKAGES.some((each) => each.test(name));
    known.set(frame, waits);
  }
  if (waits) return true;
  const method = WRAPPED_METHOD.exec(frame.function)?.[0];
  return method !== undefined && index > 0 && frames[index - 1].function.endsWith(method);
}

import type { Frame, Snapshot } from '../model';

/** The wait reasons of runtime2.go, by the function that parks with each. The first match wins. */
const STATES: [RegExp, string][] = [
  [/^runtime\.chanrecv/, 'chan receive'],
  [/^runtime\.chansend/, 'chan send'],
  [/^runtime\.selectgo$/, 'select'],
  [/^runtime\.block$/, 'select (no cases)'],
  [/^time\.Sleep$/, 'sleep'],
  [/^runtime\.netpollblock$|^internal\/poll\.runtime_pollWait$/, 'IO wait'],
  [/^sync\.runtime_notifyListWait$/, 'sync.Cond.Wait'],
  [/^sync\.\(\*WaitGroup\)\.Wait$/, 'sync.WaitGroup.Wait'],
  [/^sync\.\(\*RWMutex\)\.RLock$/, 'sync.RWMutex.RLock'],
  [/^sync\.\(\*RWMutex\)\.Lock$/, 'sync.RWMutex.Lock'],
  [/sync\.\(\*Mutex\)\.lockSlow$/, 'sync.Mutex.Lock'],
  [/^internal\/poll\.runtime_Semacquire$/, 'semacquire'],
  [/^syscall\.[sS]yscall|^runtime\.(cgocall|notetsleepg)$/, 'syscall'],
];
const FRAMES_TO_READ = 6;

function stateOfFrame(frame: Frame): string {
  return STATES.find(([pattern]) => pattern.test(frame.function))?.[1] ?? '';
}

/** The state that the top of a stack shows, or nothing. `frames` is leaf first. */
export function stateOfStack(frames: readonly Frame[]): string {
  return frames.slice(0, FRAMES_TO_READ).map(stateOfFrame).find(Boolean) ?? '';
}

/** A sample's state. Only dumps print it, so for a profile it is read from the top of the stack. */
export function stateReader(snapshot: Snapshot): (sample: number) => string {
  const { frames, offsets, frameIds } = snapshot.stacks;
  const known = new Map<number, string>();
  return (sample) => {
    const { state } = snapshot.traits[snapshot.sampleTraits[sample]];
    if (state) return state;
    const stack = snapshot.sampleStacks[sample];
    const end = Math.min(offsets[stack + 1], offsets[stack] + FRAMES_TO_READ);
    for (let i = offsets[stack]; i < end; i++) {
      let found = known.get(frameIds[i]);
      if (found === undefined) known.set(frameIds[i], (found = stateOfFrame(frames[frameIds[i]])));
      if (found) return found;
    }
    // Text profiles leave out the runtime's frames, so only protobuf shows who is parked.
    if (snapshot.format !== 'pprof' || end === offsets[stack]) return 'unknown';
    const leaf = frames[frameIds[offsets[stack]]].function;
    if (leaf === 'runtime.gopark') return 'waiting';
    return /^runtime(\/pprof)?\./.test(leaf) ? 'running' : 'unknown';
  };
}

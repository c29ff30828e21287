import type { Run } from '../input/runs';
import type { StackGain } from '../input/stack-gains';
import type { StackObservation } from './growing-site';

/** From this version of Go, a timer or ticker that nothing refers to is collected. */
const COLLECTS_TIMERS = 23;
/** From this one, neither go.mod nor asynctimerchan can turn that off. */
const ALWAYS_COLLECTS_TIMERS = 27;

function minorVersion(stacks: StackGain[], run?: Run): number | undefined {
  const stated = run?.digests.findLast(({ goVersion }) => goVersion)?.goVersion;
  const inPath = stacks[0].frames.find((frame) => frame.function.startsWith('time.'))?.file;
  const minor = /go-?1\.(\d+)/.exec(stated ?? inPath ?? '')?.[1];
  return minor === undefined ? undefined : Number(minor);
}

/** Whether a timer with a channel can leak by itself depends on the Go version and its settings. */
export function withTimerRules(
  observation: StackObservation,
  stacks: StackGain[],
  run?: Run,
): StackObservation {
  const minor = minorVersion(stacks, run);
  const { seen, causes } = observation;
  const add = (fact: string, all: StackObservation['causes']): StackObservation => ({
    ...observation,
    seen: [...seen, fact],
    causes: all,
  });
  if (minor !== undefined && minor < COLLECTS_TIMERS) {
    return add(
      `Go 1.${minor} keeps a timer until it fires or is stopped, and a ticker until it is stopped.`,
      causes,
    );
  }
  if (minor !== undefined && minor >= ALWAYS_COLLECTS_TIMERS) {
    return add(`Go 1.${minor} collects a timer or ticker that nothing refers to, stopped or not.`, [
      'timer-still-referenced',
    ]);
  }
  const fact =
    minor === undefined
      ? 'The profiles do not give the Go version. Before 1.23, a timer is kept until it fires and a ticker until it is stopped. Later versions collect one that nothing refers to, unless go.mod or GODEBUG selects the old behaviour.'
      : `Go 1.${minor} collects a timer or ticker that nothing refers to, unless go.mod or GODEBUG selects the timer behaviour of Go 1.22. The profiles do not show those settings.`;
  return add(fact, [...causes, 'old-timer-rules', 'timer-still-referenced']);
}

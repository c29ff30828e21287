/** What to capture next, each as a sentence that ends in a command. */
import { isBareAddress } from '@/lib/profile/names';
import type { Evidence } from '../evidence/evidence';
import { areGoroutineRecords } from '../explain/allocators';
import { DATA } from '../thresholds';
import { last } from '../trend/series';

const PPROF = 'http://HOST:6060/debug/pprof';
const DUMP = `curl -o dump-$(date +%s).txt '${PPROF}/goroutine?debug=2'`;

export const CAPTURE = {
  series: `Watch the process for half an hour, or capture ${DATA.snapshots} or more profiles of it a minute apart: leakscope watch http://HOST:6060 --for 30m --save profiles`,
  profiles: `To find the line that leaks, add the service's pprof URL as a target, or push its profiles. For a first look, capture the heap of its oldest instance: curl -o heap-$(date +%s).pb.gz ${PPROF}/heap`,
  heap: `Capture a heap profile while the process is large. The profile shows which lines allocated the memory: curl -o heap-$(date +%s).pb.gz ${PPROF}/heap`,
  laterHeap: `To see whether the heap is growing, capture the same process again in an hour and analyze both files: curl -o heap-$(date +%s).pb.gz ${PPROF}/heap`,
  heapWithFigures: `Capture the heap profile as text. That format includes runtime.MemStats, which separates free heap from memory outside Go: curl -o heap-$(date +%s).txt '${PPROF}/heap?debug=1'`,
  heapWithCallers: `This pprof text output has no call stacks. Analyze the original profile, or capture a new one: curl -o heap-$(date +%s).pb.gz ${PPROF}/heap`,
  dump: `Capture a full goroutine dump. It shows what started these goroutines and how long they have waited: ${DUMP}`,
  wholeDump: `Capture a dump of all goroutines. It shows how many there are at each line, and how long they have waited: ${DUMP}`,
  laterDump: `To see whether goroutines are piling up, capture another dump of the same process in ten minutes and analyze both files: ${DUMP}`,
  names:
    'The stacks have addresses but no function names. To get functions and lines, drop the program binary on the upload page, or pass it with --binary: leakscope analyze FILES --binary ./app',
  native:
    "Capture native stacks with cgoleak, with bcc's memleak (memleak -p PID 60), or with jemalloc (MALLOC_CONF=prof:true,lg_prof_interval:26), and analyze their output.",
};

/** The step that would tell most comes first. */
export function nextStepsOf(evidence: Evidence): string[] {
  const { verdict, standing, frame } = evidence;
  if (standing?.basis === 'test') return testSteps(evidence);
  const steps = [
    frame && isBareAddress(frame) ? CAPTURE.names : undefined,
    placingStep(evidence),
    verdict === 'suspect' ? confirmingStep(evidence) : undefined,
    standing?.digest.omitted?.callers && evidence.kind === 'heap'
      ? CAPTURE.heapWithCallers
      : undefined,
  ].filter((step) => step !== undefined);
  const lacksDump = evidence.kind === 'goroutine' && !evidence.stacks.some(({ state }) => state);
  return lacksDump && !steps.some((step) => step.endsWith(DUMP)) ? [...steps, CAPTURE.dump] : steps;
}

/** For growth whose line is still unknown. */
function placingStep({ kind, frame, stacks, subject }: Evidence): string | undefined {
  if (kind === 'heap' && areGoroutineRecords(stacks)) {
    return `Goroutines are piling up. A goroutine dump shows where: ${DUMP}`;
  }
  if (frame) return undefined;
  if (kind === 'native') return CAPTURE.native;
  if (kind === 'goroutine') return CAPTURE.wholeDump;
  return subject ? CAPTURE.heapWithFigures : CAPTURE.heap;
}

function confirmingStep({ kind, frame, growth, worst }: Evidence): string | undefined {
  const longer =
    'Keep capturing until you have twice as much data. A leak keeps growing, but a warm-up levels off.';
  if (growth) {
    const isFew = growth.shape === 'few-snapshots' && kind !== 'native' && frame;
    return isFew ? CAPTURE.series : longer;
  }
  if (kind === 'native')
    return 'To see whether this memory is growing, capture another native memory report in an hour and analyze both files.';
  if (kind === 'heap') return CAPTURE.laterHeap;
  if (last(worst.stream.digests).isExcerpt) return CAPTURE.wholeDump;
  return worst.stream.digests.length < DATA.snapshots
    ? CAPTURE.laterDump
    : 'If these goroutines are meant to keep running, mark this finding as expected.';
}

function testSteps({ stacks }: Evidence): string[] {
  const top = stacks[0]?.frames[0]?.function ?? '';
  return [
    'In the test, stop whatever started these goroutines before the leak check runs: call its Close or Stop, or cancel its context, and wait for it to end. A deferred goleak.VerifyNone runs before t.Cleanup functions, so defer the stop too.',
    `If nothing can stop them, the leak is in the code. If they are meant to last as long as the process, pass goleak.IgnoreTopFunction(${JSON.stringify(top)}).`,
  ];
}

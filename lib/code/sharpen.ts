import { adviceOf } from '@/lib/advice';
import type { CodeFact } from '@/lib/model/code';
import type { Finding } from '@/lib/model/report';
import { frameKey, type Frame } from '@/lib/profile/model';

import { diagnosisWith } from './causes';
import { fact, quote, who, type CodeReading } from './facts/words';
import type { Stack } from './go/origins';
import { TooMuchCode } from './go/packages';

import type { FrameInCode } from './go/places';
import { child, type Node } from './go/syntax';
import { functionAround } from './go/shapes';
import { goStatementsOf } from './goroutines/starter';
import { readWait } from './goroutines/waits';
import { readMemory } from './heap/memory';
import { callsOnStack, SourceProgram, type CodeFiles } from './load';
import { readOpened } from './opened';

export type { CodeFiles };

/** Each round follows a value into one more layer of imported packages. */
const MOST_ROUNDS = 4;

/** The finding with what its source shows. It comes back as it was where the source does not fit. */
export async function sharpenFinding(finding: Finding, files: CodeFiles): Promise<Finding> {
  const { site, stack, creator, leads = [] } = finding;
  if (!site || finding.code) return finding;
  const frames = [...stack.slice(siteIndex(finding)), ...(creator ? [creator] : [])];
  const program = await SourceProgram.read([...frames, ...leads.map(({ frame }) => frame)], files);
  let sharpened = finding;
  try {
    for (let round = 1; round <= MOST_ROUNDS; round++) {
      sharpened = sharpenWith(finding, program);
      if (round === MOST_ROUNDS || !(await program.readImports())) break;
    }
  } catch (error) {
    // A working copy may parse and yet not compile, as with a call that lacks an argument. That
    // must not cost the report. The last whole round stands, and says what it did not read.
    if (!(error instanceof TooMuchCode || error instanceof TypeError)) throw error;
  }
  return sharpened;
}

/** The stack's length where the site is the goroutines' creator. */
function siteIndex({ site, stack }: Finding): number {
  const index = stack.findIndex((frame) => frameKey(frame) === frameKey(site!));
  return index < 0 ? stack.length : index;
}

function sharpenWith(finding: Finding, program: SourceProgram): Finding {
  const index = siteIndex(finding);
  const frames = finding.stack.slice(index);
  const places = frames.map((frame, i) => program.place(frame, finding.stack[index + i - 1]));
  const calls = callsOnStack(places);
  const entry = places[frames.findLastIndex(isWork)];
  const starts = finding.kind === 'goroutine' ? startsOf(finding, entry, program) : [];
  const call = starts.length === 1 ? child(starts[0], 'CallExpr') : undefined;
  // The statement's arguments are the entry's, unless a helper stands between them.
  if (entry && call && goStatementsOf(entry).includes(starts[0])) calls.set(entry.fn, call);
  const stack: Stack = { calls, start: starts[0] };

  const reading = readCode(finding, places, stack, program);
  const isNews = starts.length > 0 && !finding.creator;
  if (!reading && !isNews) return finding;
  return {
    ...finding,
    ...(reading && diagnosisWith(finding, reading)),
    // A profile has no creators, so the detector's lead to them is a guess with no line.
    ...(isNews && { leads: finding.leads?.filter(({ frame }) => frame.line > 0) }),
    code: [...(reading?.facts ?? []), ...(isNews ? [startFact(starts)] : [])],
  };
}

function readCode(
  finding: Finding,
  places: (FrameInCode | undefined)[],
  stack: Stack,
  program: SourceProgram,
): CodeReading | undefined {
  const causes = adviceOf(finding).causes.map(({ id }) => id);
  for (const { frame } of finding.leads ?? []) {
    const place =
      places.find((each) => each && frameKey(each.frame) === frameKey(frame)) ??
      program.place(frame);
    const opened = place && readOpened(causes, place, stack);
    if (opened) return opened;
  }
  const deepest = finding.kind === 'goroutine' ? places[0] : places.find(Boolean);
  if (!deepest) return undefined;
  if (finding.kind === 'goroutine') return readWait(finding, deepest, stack);
  return (
    readOpened(causes, deepest, stack) ??
    (finding.knownStack ? undefined : readMemory(finding, deepest, stack))
  );
}

/** Whether a frame is the goroutine's own work, and not the runtime's or a group's way into it. */
function isWork(frame: Frame): boolean {
  return !/^runtime\.|^sync\.|\/errgroup\./.test(frame.function);
}

/** The statements that start the goroutines, where all lie in one function. */
function startsOf(
  { creator }: Finding,
  entry: FrameInCode | undefined,
  program: SourceProgram,
): Node[] {
  const place = creator && program.place(creator);
  const stated = place?.nodes.findLast(({ kind }) => kind === 'GoStatement');
  if (stated) return [stated];
  const all = entry ? goStatementsOf(entry) : [];
  return new Set(all.map(functionAround)).size === 1 ? all : [];
}

function startFact([first, ...others]: Node[]): CodeFact {
  const isShort = !/\bfunc\s*\(/.test(quote(first));
  const how =
    others.length > 0
      ? `, at ${others.length + 1} places`
      : isShort
        ? `, with ${quote(first)}`
        : '';
  return fact(`${who(first)} starts such goroutines${how}.`, first);
}

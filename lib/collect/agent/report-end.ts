// No tracer marks the end of a report, and each pauses within one:
// - bcc's memleak prints its heading, walks its map for seconds, and then prints all its stacks.
//   The heading's number is the most that it may print. With nothing to show, the heading is all.
// - libbpf's memleak gives the true number in its heading, and loads symbols between stacks.
// - cgoleak prints a whole table at once, and closes it with a rule.

/** Output that has stopped this long where a report may end has ended. A pipe can stall too. */
export const QUIET_MS = 3000;

const MEMLEAK_HEADING = /Top (\d+) stacks with outstanding allocations:/;
const CGOLEAK_HEADING = /\|\s*SIZE\s*\|\s*STACK TRACE/;
const STACK = /\d bytes in \d+ allocations from stack/;
const LIBBPF_FRAME = /\d \[<[\da-f]+>\]/;
const RULE = /[*+]-+[*+]-+[*+]/;
/** With `-a`, bcc prints these while it walks its map. */
const NO_STACK = /^\s*(addr = .*)?$/;

/** Follows one report, line by line. */
export interface ReportEnd {
  take(line: string): void;
  /** Whether the report could be whole, if nothing more comes. */
  isPossible(): boolean;
}

/** Null unless `line` begins a report. */
export function reportEndFrom(line: string): ReportEnd | null {
  const count = MEMLEAK_HEADING.exec(line)?.[1];
  if (count !== undefined) return memleakEnd(Number(count));
  return CGOLEAK_HEADING.test(line) ? cgoleakEnd() : null;
}

function memleakEnd(announced: number): ReportEnd {
  let [stacks, isCounted, endsInFrame] = [0, false, announced === 0];
  return {
    take(line) {
      if (NO_STACK.test(line)) return;
      endsInFrame = !STACK.test(line);
      if (!endsInFrame) stacks++;
      isCounted ||= LIBBPF_FRAME.test(line);
    },
    isPossible: () => endsInFrame && (!isCounted || stacks >= announced),
  };
}

function cgoleakEnd(): ReportEnd {
  let isClosed = false;
  return {
    take(line) {
      isClosed = RULE.test(line) || (isClosed && !line.includes('|'));
    },
    isPossible: () => isClosed,
  };
}

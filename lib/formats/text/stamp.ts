import { fractionMs, MONTH_NAME, timeFromEpoch, timeFromParts } from '../dates';

const CLOCK = String.raw`(\d\d?):(\d\d):(\d\d)(?:[.,](\d{1,9}))?`;
const ZONE = String.raw`(Z|[+-]\d\d(?::?\d\d)?\b)`;
const WEEKDAY = '(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?';

/** Each pattern, and which of its groups hold the parts that `timeFromParts` takes. */
const FULL_DATES: [RegExp, number[]][] = [
  [
    new RegExp(String.raw`(\d{4})[-/.](\d\d)[-/.](\d\d)(?:[T_]| | - )${CLOCK}(?: ?${ZONE})?`),
    [1, 2, 3, 4, 5, 6, 7, 8],
  ],
  [
    new RegExp(String.raw`(\d\d?)[ /-](${MONTH_NAME})[ /-](\d{4})[ :]${CLOCK}(?: ${ZONE})?`),
    [3, 2, 1, 4, 5, 6, 7, 8],
  ],
  [
    new RegExp(
      String.raw`(${MONTH_NAME}) {1,2}(\d\d?) ${CLOCK} (?:${ZONE} |[A-Z]{3,5} )?(20\d\d)\b`,
    ),
    [8, 1, 2, 3, 4, 5, 6, 7],
  ],
];
const EPOCH = /(?:^|[\s@])(\d{10}\.\d{1,9}|(?<=@)\d{10,19})(?![\d.])/;
/** syslog's and klog's dates, which have no year. */
const DAY_AND_CLOCK = new RegExp(
  String.raw`(?:(${MONTH_NAME}) {1,2}|\b[IWEF](\d\d))(\d\d?) ${CLOCK}`,
);
/** libbpf's memleak does not pad its figures. */
const CLOCK_ALONE = /(?<![\d:])(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d{1,9}))?(?![\d:])/;
const LEAP_YEAR = 2000;

/** The timestamps that start log lines, without capturing groups. */
export const LEADING_STAMP = [
  String.raw`${WEEKDAY}\d{4}[-/]\d\d[-/]\d\d[T ]${CLOCK}(?: ?${ZONE})?(?: UTC)?`,
  String.raw`${WEEKDAY}${MONTH_NAME} {1,2}\d\d? ${CLOCK}(?: (?:[A-Z]{3,5} )?20\d\d)?`,
  String.raw`\d{10}\.\d{3,9}`,
  CLOCK,
]
  .join('|')
  .replace(/\((?!\?)/g, '(?:');

export interface StampTime {
  ms: number;
  /** What `ms` counts from. Only `epoch` is a date. */
  since: 'epoch' | 'year' | 'midnight';
}

/** The most complete time in a line's wrapping. */
export function timeInStamp(text: string): StampTime | null {
  if (!text) return null;
  const stamp = withFullClock(text);
  for (const [pattern, groups] of FULL_DATES) {
    const match = pattern.exec(stamp);
    const ms = match && timeFromParts(groups.map((group) => match[group]));
    if (ms) return { ms, since: 'epoch' };
  }
  const epoch = timeFromEpoch(Number(EPOCH.exec(stamp)?.[1]));
  if (epoch) return { ms: epoch, since: 'epoch' };
  const day = DAY_AND_CLOCK.exec(stamp);
  const inYear = day && timeFromParts([`${LEAP_YEAR}`, day[1] ?? day[2], ...day.slice(3)]);
  if (inYear) return { ms: inYear - Date.UTC(LEAP_YEAR, 0), since: 'year' };
  const clock = CLOCK_ALONE.exec(stamp);
  if (!clock) return null;
  const seconds = (Number(clock[1]) * 60 + Number(clock[2])) * 60 + Number(clock[3]);
  return { ms: seconds * 1000 + fractionMs(clock[4]), since: 'midnight' };
}

/** Turns a clock of 12 hours into one of 24, and gives seconds to a date that has none. */
function withFullClock(text: string): string {
  return text
    .replace(/(?<=\d{4}-\d\d-\d\d[T ]\d\d?:\d\d)(?![\d:])/, ':00')
    .replace(
      /\b(0?[1-9]|1[0-2])(:\d\d:\d\d) ([AP])M\b/,
      (_, hour: string, rest: string, half: string) =>
        `${(Number(hour) % 12) + (half === 'P' ? 12 : 0)}${rest}`,
    );
}

/** What `date` prints in most locales, and with -R. */
const DAY_FIRST = String.raw`${WEEKDAY}\d\d? ${MONTH_NAME} \d{4} ${CLOCK}(?: (?:${ZONE}|[A-Z]{3,5}))?`;
const HEADING = new RegExp(
  String.raw`^[\s#=*>[-]{0,40}(?:Every [\d.,]{1,8}s: .{0,256}\s)?(?:${LEADING_STAMP}|${DAY_FIRST})[\s#=*\]-]{0,40}$`,
);

/** A date on a line of its own, as `watch` or a loop of `date; curl …` writes above each capture. */
export function isDateHeading(line: string): boolean {
  return line.length < 320 && HEADING.test(line.length < 64 ? withFullClock(line) : line);
}

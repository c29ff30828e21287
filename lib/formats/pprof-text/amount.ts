export type PprofUnit = 'bytes' | 'nanoseconds' | 'count';

/** A figure as pprof prints it. */
export interface Amount {
  value: number;
  /** How far rounding may have moved it. */
  slack: number;
  /** Absent for a zero, which pprof prints with no unit. */
  unit?: PprofUnit;
}

const BYTES = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
const NANOSECONDS = {
  ns: 1,
  us: 1e3,
  µs: 1e3,
  μs: 1e3,
  ms: 1e6,
  s: 1e9,
  mins: 6e10,
  hrs: 36e11,
  days: 864e11,
};
const SCALES = new Map<string, [PprofUnit, number]>([
  ['', ['count', 1]],
  ...BYTES.map((name, power): [string, [PprofUnit, number]] => [name, ['bytes', 1024 ** power]]),
  ...Object.entries(NANOSECONDS).map(([name, scale]): [string, [PprofUnit, number]] => [
    name,
    ['nanoseconds', scale],
  ]),
]);

export const AMOUNT = String.raw`-?\d{1,19}(?:\.\d{1,3})?(?:${[...SCALES.keys()].filter(Boolean).join('|')})?`;
export const PERCENT = String.raw`-?\d[\d.]{0,12}(?:e[+-]\d\d)?%`;

/** `text` matches `AMOUNT`. The Perl pprof gives its unit once, at the top: that is `impliedUnit`. */
export function parseAmount(text: string, impliedUnit = ''): Amount {
  const [, digits, own] = /^(-?[\d.]*)(.*)$/.exec(text) ?? [];
  const [unit, scale] = SCALES.get(own || impliedUnit) ?? ['count', 1];
  const value = Math.round(Number(digits) * scale) || 0;
  // pprof prints two decimals, and the Perl one prints one.
  const slack = scale === 1 ? 0 : scale * (own ? 0.005 : 0.05);
  return value === 0 && scale === 1 ? { value, slack } : { value, slack, unit };
}

/** The whole that `part` is this share of. Shares under 1% have too few digits to tell. */
export function wholeOf(part: Amount, percent: string): Amount | undefined {
  const share = Math.abs(parseFloat(percent)) / 100;
  if (!(share >= 0.01)) return undefined;
  const value = Math.abs(part.value) / share;
  // "100%" stands for anything within 0.05 of it.
  const shareSlack = /\.\d\d/.test(percent) ? 0.00005 : 0.0005;
  return {
    value: Math.round(value),
    slack: (part.slack + value * shareSlack) / share,
    unit: part.unit,
  };
}

export function agree(a: Amount, b: Amount): boolean {
  return Math.abs(a.value - b.value) <= a.slack + b.slack + 1;
}

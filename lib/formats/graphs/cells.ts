import { timeFromEpoch } from '../dates';
import { bytesIn } from '../text/sizes';
import { timeInStamp } from '../text/stamp';

const VALUE = /^(\d[\d.,' ]{0,32}?)([eE][+-]?\d{1,3})? ?([kKMGT]i?B|B|K|Mil|Bil)?$/;
/** Grafana's "short" format. */
const COUNTS: Partial<Record<string, number>> = { K: 1e3, Mil: 1e6, Bil: 1e9 };
export const BLANK = /^(?:|-|null|NaN|undefined|N\/A)$/;

/**
 * A number as Grafana or a spreadsheet writes it, or NaN where it cannot be told. Bytes and counts
 * are whole, so with no unit, a mark before three last digits groups thousands.
 */
export function parseCell(cell: string, headingUnit?: string): number {
  const [, digits, exponent = '', unit = headingUnit] = VALUE.exec(cell) ?? [];
  if (!digits) return NaN;
  const grouped = /^([1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/.exec(digits);
  const mayBeFraction = /^\d+[.,]\d+$/.test(digits);
  let plain = digits.replace(',', '.');
  if (grouped && !mayBeFraction) plain = `${grouped[1].replace(/\D/g, '')}.${grouped[3] ?? 0}`;
  else if (grouped && !unit && !exponent)
    plain = digits.includes(',') ? digits.replace(',', '') : 'ambiguous';
  else if (grouped && digits.includes(',')) plain = 'ambiguous';
  const scale = !unit ? 1 : (COUNTS[unit] ?? bytesIn(unit.toLowerCase(), 1000));
  return Math.round(Number(plain + exponent) * scale);
}

/** A date with the year first or the month in letters, or an epoch time. */
export function parseTimeCell(cell: string): number | null {
  if (/^[\d.]+$/.test(cell)) return timeFromEpoch(Number(cell));
  const time = timeInStamp(cell.replace(/^\d{4}-\d\d-\d\d$/, '$& 00:00:00'));
  return time?.since === 'epoch' ? time.ms : null;
}

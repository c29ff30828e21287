import { table } from '../accuracy/print';
import { score, type Ratios } from './score';

const HEADER = [
  'judged',
  'given',
  'within 25%',
  'in range',
  'under half',
  'said/real',
  'latest/earliest',
];

/** Groups with nothing in them are left out. */
export function printScores(title: string, groups: [string, { ratios: Ratios }[]][]): void {
  const rows = groups
    .filter(([, judgements]) => judgements.length > 0)
    .map(([name, judgements]) => {
      const { given, withinQuarter, inRange, underHalf, medianRatio, medianWidth } =
        score(judgements);
      const shares = [given, withinQuarter, inRange, underHalf].map(
        (each) => `${Math.round(100 * each)}%`,
      );
      const medians = [medianRatio, medianWidth].map((each) => each?.toFixed(2) ?? '-');
      return [name, `${judgements.length}`, ...shares, ...medians];
    });
  if (rows.length > 0) console.log(`${table([[title, ...HEADER], ...rows])}\n`);
}

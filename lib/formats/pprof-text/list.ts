import type { Frame } from '@/lib/profile/model';
import { detach } from '../text/format';
import { agree, AMOUNT, parseAmount, PERCENT, wholeOf, type Amount } from './amount';
import { sumOf, type PprofListing, type ListingReader, type Row } from './listing';

export const ROUTINE = /^ROUTINE ={8,32} (\S.{0,4096}?)(?: in (\S.{0,1024}))?$/;
const FIGURES = new RegExp(
  String.raw`^(${AMOUNT}) +(${AMOUNT}) \(flat, cum\) +(${PERCENT}) of Total$`,
);
const SOURCE_LINE = new RegExp(String.raw`^\*{0,2}(\.|${AMOUNT})\s+(\.|${AMOUNT})\s+(\d{1,9}):`);

interface Routine {
  frame: Frame;
  flat?: Row;
  lines: Row[];
}

/** `list`: a function's source, with each line's values. */
export class ListReader implements ListingReader {
  private readonly routines: Routine[] = [];
  private readonly seen = new Set<string>();
  private readonly cumulative: Row[] = [];

  constructor(private total?: Amount) {}

  read(line: string): boolean {
    const routine = this.routines.at(-1);
    const source = routine && SOURCE_LINE.exec(line);
    if (source) {
      const frames = [{ ...routine.frame, line: Number(source[3]) }];
      if (source[1] !== '.') routine.lines.push({ ...parseAmount(source[1]), frames });
      if (source[2] !== '.') this.cumulative.push({ ...parseAmount(source[2]), frames });
      return true;
    }
    const figures = routine && FIGURES.exec(line);
    if (figures) {
      routine.flat = { ...parseAmount(figures[1]), frames: [routine.frame] };
      this.total ??= wholeOf(parseAmount(figures[2]), figures[3]);
      return true;
    }
    const [, name, file = ''] = ROUTINE.exec(line) ?? [];
    if (!name || this.seen.has(line) || line.includes('\\n ') || line.includes('#012'))
      return false;
    this.seen.add(line);
    this.routines.push({
      frame: { function: detach(name), file: detach(file), line: 0 },
      lines: [],
    });
    return true;
  }

  end(): PprofListing {
    return {
      view: 'list',
      rows: this.routines.flatMap(rowsOf),
      // Lines of one function do not overlap. Those of two may, if one calls the other.
      cumulative: this.routines.length === 1 ? this.cumulative : [],
      total: this.total,
    };
  }
}

/** What no line accounts for stays with the function: pprof may not have found the source. */
function rowsOf({ flat, lines }: Routine): Row[] {
  const listed = sumOf(lines);
  if (!flat || agree(flat, listed) || Math.abs(listed.value) > Math.abs(flat.value)) return lines;
  return [...lines, { ...flat, value: flat.value - listed.value }];
}

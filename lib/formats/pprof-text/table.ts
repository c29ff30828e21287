import { agree, AMOUNT, parseAmount, PERCENT, wholeOf, type Amount } from './amount';
import { parseNode, sumOf, type PprofListing, type ListingReader, type Row } from './listing';

/** Markdown tables put bars between the columns. */
const GAP = String.raw`[\s|]{1,64}`;
const COLUMNS = [AMOUNT, PERCENT, PERCENT, AMOUNT, PERCENT];
export const ROW_START = COLUMNS.join(GAP);
const ROW = new RegExp(
  String.raw`^[|*\s]{0,8}${COLUMNS.map((column) => `(${column})`).join(GAP)}${GAP}([^\s|].*)$`,
);
const EDGE = new RegExp(String.raw`^(${AMOUNT}) +${PERCENT} +\| +(\S.*)$`);
const RULE = /^-{20,80}\+-{13}$/;
export const COLUMN_NAMES = String.raw`[Ff]lat${GAP}[Ff]lat%${GAP}[Ss]um%`;
const HEADING = new RegExp(String.raw`^[|*\s]{0,8}${COLUMN_NAMES}[\w\s%|+?*]{0,100}$`);
/** The second form is that of Go 1.8 and older. */
export const SUMMARIES = [
  String.raw`Showing nodes accounting for (${AMOUNT}), +${PERCENT} of (${AMOUNT}) total`,
  String.raw`(${AMOUNT}) of (${AMOUNT}) total \( *${PERCENT}\)`,
];
const SUMMARY = new RegExp(`^(?:${SUMMARIES.join('|')})[*\`]{0,3}$`);
const DROPPED = new RegExp(
  String.raw`^Dropped \d+ (?:nodes? \(cum <= (${AMOUNT})\)|edges? \(.{0,40}\))$`,
);
const TOP = /^Showing top \d+ nodes out of \d+(?: \(.{0,40}\))?$/;
/** In percentage points: the Perl pprof rounds each column to a tenth. */
const SUM_ROUNDING = 0.16;

interface Node {
  flat: Row;
  cum: Row;
  callers: Row[];
}

/** Whether the line can be the first of a `top`, `peek` or `tree`. */
export function startsTable(line: string): boolean {
  return [SUMMARY, DROPPED, TOP, HEADING, ROW, RULE].some((pattern) => pattern.test(line));
}

/** `top`, and `peek` and `tree`, which put each row between its callers and its callees. */
export class TableReader implements ListingReader {
  private readonly nodes: Node[] = [];
  private readonly names = new Set<string>();
  private shown: Amount | undefined;
  private derivedTotal: Amount | undefined;
  private droppedBelow = 0;
  private isLimited = false;
  private hasGaps = false;
  private sumPercent = 0;
  private isGraph = false;
  /** Shares are printed with no sign, so those of a difference do not add up. */
  private isDifference = false;
  /** Null below a block's own row, where its callees are. */
  private callers: Row[] | null = [];

  constructor(
    private total?: Amount,
    private readonly impliedUnit = '',
  ) {}

  read(line: string): boolean {
    const row = ROW.exec(line);
    if (row) return this.readRow(row);
    if (RULE.test(line)) {
      if (this.nodes.length > 0 && !this.isGraph) return false;
      this.callers = [];
      return (this.isGraph = true);
    }
    const edge = EDGE.exec(line);
    const neighbour = edge && parseNode(edge[2]);
    if (neighbour) this.callers?.push({ ...parseAmount(edge[1]), frames: [neighbour] });
    return neighbour ? true : this.nodes.length === 0 && this.readHeading(line);
  }

  private readHeading(line: string): boolean {
    const summary = SUMMARY.exec(line)?.slice(1).filter(Boolean);
    if (summary) [this.shown, this.total] = summary.map((text) => parseAmount(text));
    const dropped = DROPPED.exec(line);
    if (dropped?.[1]) this.droppedBelow = parseAmount(dropped[1]).value;
    const limited = TOP.test(line);
    this.isLimited ||= limited;
    return !!summary || !!dropped || limited || HEADING.test(line);
  }

  private readRow([, flatText, flatShare, sumShare, cumText, cumShare, name]: string[]): boolean {
    const frame = parseNode(name);
    if (!frame) return false;
    const [flat, cum] = [flatText, cumText].map((text) => ({
      ...parseAmount(text, this.impliedUnit),
      frames: [frame],
    }));
    const [own, sum] = [flatShare, sumShare].map((text) => Math.abs(parseFloat(text)));
    this.isDifference ||= flat.value < 0;
    const whole = wholeOf(cum, cumShare);
    const known = this.total ?? this.derivedTotal;
    // With its heading gone, the next table shows in a name that repeats, or in a sum that starts
    // again with shares of another total. People edit rows, so neither of the last two does alone.
    const restarts = !this.isDifference && (sum < this.sumPercent || (own > 0 && own === sum));
    const isOfAnother = !!whole && !!known && !agree(whole, known);
    if (this.nodes.length > 0 && (this.names.has(name) || (restarts && isOfAnother))) return false;
    this.names.add(name);
    if (whole && whole.slack < (this.derivedTotal?.slack ?? Infinity)) this.derivedTotal = whole;
    this.hasGaps ||=
      Math.abs(Math.abs(sum - this.sumPercent) - own) > SUM_ROUNDING && !this.isDifference;
    this.sumPercent = sum;
    this.nodes.push({ flat, cum, callers: this.callers ?? [] });
    this.callers = null;
    return true;
  }

  end(): PprofListing {
    const { nodes, shown, isGraph } = this;
    const listed = sumOf(nodes.map(({ flat }) => flat));
    const isCutShort = !isGraph && !!shown && !agree(listed, shown);
    return {
      view: isGraph ? 'peek' : 'top',
      rows: nodes.flatMap(withCallers),
      cumulative: nodes.map(({ cum }) => cum),
      total: this.total ?? this.derivedTotal,
      mostPerRow:
        isGraph || this.hasGaps ? undefined : this.bound(!!shown && !isCutShort && !this.isLimited),
      isCutShort,
    };
  }

  /** Rows fall in size, by flat or by cum, and flat is never above cum. So the last bounds the rest. */
  private bound(reachesEnd: boolean): number | undefined {
    const { nodes, droppedBelow } = this;
    if (reachesEnd && droppedBelow > 0) return droppedBelow;
    const column = (['cum', 'flat'] as const).find((key) =>
      nodes.every(
        (node, i) => i === 0 || Math.abs(node[key].value) <= Math.abs(nodes[i - 1][key].value),
      ),
    );
    const last = column && nodes.at(-1)?.[column];
    return last && Math.max(droppedBelow, Math.abs(last.value));
  }
}

/** Edges carry cum. They divide the flat value only if that is all of it, or if there is one caller. */
function withCallers({ flat, cum, callers }: Node): Row[] {
  const under = (caller: Row): Row['frames'] => [...flat.frames, ...caller.frames];
  if (callers.length === 0 || !agree(sumOf(callers), cum)) return [flat];
  if (callers.length === 1) return [{ ...flat, frames: under(callers[0]) }];
  return flat.value === cum.value
    ? callers.map((each) => ({ ...each, frames: under(each) }))
    : [flat];
}

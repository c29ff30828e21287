import { parse } from 'csv-parse/sync';
import { kept, type LineReader, type ReadContext, type TextFormat } from '../text/format';
import { sections } from '../text/sections';
import { BLANK, parseCell, parseTimeCell } from './cells';
import { emitGraph, READABLE_METRICS, type Line } from './graph';
import { parseLegend } from './legend';

const TIME_COLUMN = '(?:[Tt]ime(?:stamp)?|[Dd]ate(?:[Tt]ime)?|TIME(?:STAMP)?)';
const HEADING = new RegExp(String.raw`^"?${TIME_COLUMN}"? {0,2}([,;\t])`);
const TIME = String.raw`(?:\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{1,4}(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d{1,9})?)?(?: ?(?:Z|UTC|[AP]M|[+-]\d\d:?\d\d))?)?|\d{10,13}(?:\.\d{1,9})?|\d\.\d{1,15}E\+\d\d)`;
/** Loose, so that a number which cannot be read is refused and not passed over. */
const FIGURE = /^[+$€(-]?\d[\d.,' :eE+-]*[A-Za-z%/)]{0,5}$/;
const LONGEST_LINE = 65_536;
/** A Go process's smallest figure in bytes is above this, so a lower peak is in another unit. */
const LEAST_PEAK_BYTES = 2 ** 15;

/** Grafana's "Download CSV": a column of times, and one for each line of the graph. */
export const graphCsv: TextFormat = {
  anchor: new RegExp(
    String.raw`(?<![,;]|[,;]"(?!"))"{0,2}\b${TIME_COLUMN}(?:\\{0,7}"){0,2} {0,2}(?:[,;\t](?! ?[a-z]+ )|\\t)`,
  ),
  standsAlone: true,
  open: (context) =>
    sections((line) => {
      const delimiter =
        line.length < LONGEST_LINE && !/\\n|#012/.test(line) && HEADING.exec(line)?.[1];
      const legends = delimiter ? cellsOf(line, delimiter).slice(1) : [];
      while (legends.at(-1) === '') legends.pop();
      return delimiter && legends.length > 0 ? graphTable(context, legends, delimiter) : null;
    }),
};

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return (
      parse(line.normalize('NFKC'), {
        delimiter,
        relax_quotes: true,
        trim: delimiter !== '\t',
      }) as string[][]
    )[0].map((cell) => cell.trim());
  } catch {
    return [];
  }
}

function graphTable(context: ReadContext, legends: string[], delimiter: string): LineReader {
  const origin = kept(context.origin());
  const columns = legends.map((legend) => ({
    title: `The CSV column "${legend.slice(0, 100)}"`,
    named: parseLegend(legend),
    unit: /[([]([kmg]i?) ?b[)\]]/i.exec(legend)?.[1],
    points: [] as Line['points'],
  }));
  const isGraph = columns.some(({ named }) => named);
  const cell = String.raw`(?: {0,8}"[^"\\]{0,200}" {0,8}|[^"\\${delimiter}]{0,200})`;
  // Whatever stands before the time is a prefix.
  const row = new RegExp(
    String.raw`(?<![\w./-])(?:"${TIME}"|${TIME}) {0,8}(?:${delimiter}${cell})+$`,
  );
  let rows = 0;
  let lastCellLength = 0;
  let fault: string | undefined;

  function readRow(line: string): boolean {
    const text = line.length < LONGEST_LINE && row.exec(line.normalize('NFKC'))?.[0];
    const [time, ...cells] = text ? cellsOf(text, delimiter) : [];
    if (!text || !time) return false;
    // A prefix's own time may be followed by the delimiter too.
    if (/\d:\d\d/.test(cells[0]) && text.length < 1024) return readRow(text.slice(time.length));
    // An export of log lines has a column of times too, and its lines may be this table's rows.
    if (cells.some((each) => /\d:\d\d/.test(each) && each.includes(delimiter))) return false;
    const isFigure = (each: string): boolean => BLANK.test(each) || FIGURE.test(each);
    if (!(isGraph && cells.length === columns.length) && !cells.every(isFigure)) return false;
    rows++;
    const ms = parseTimeCell(time);
    if (ms === null)
      fault ??= `"${time}" is ambiguous or is not a time. Export times as 2026-03-02 09:05:07.`;
    else if (cells.slice(columns.length).some(Boolean))
      fault ??= `The row at ${time} has more cells than the heading.`;
    else columns.forEach((column, i) => column.named && readCell(column, ms, cells[i] ?? ''));
    // Grafana writes no final line end, so only a last cell that is shorter than usual shows a cut.
    const last = cells[cells.length - 1];
    if (context.atRaggedEnd() && last.length < lastCellLength)
      context.warn(
        'The CSV does not end with a newline. If it was cut short, its last value is wrong.',
      );
    lastCellLength = last.length || lastCellLength;
    if (cells.length < columns.length) context.warn('Some rows of the CSV are cut short.');
    return true;
  }

  function readCell(
    { points, unit, named, title }: (typeof columns)[number],
    ms: number,
    text: string,
  ): void {
    if (BLANK.test(text)) return;
    const value = parseCell(text, named?.key.endsWith('_bytes') ? unit : undefined);
    if (Number.isFinite(value)) points.push([ms, value]);
    else if (!FIGURE.test(text))
      context.warn(`${title} has cells that are not numbers. They were left out.`);
    else fault ??= `"${text}" is ambiguous or is not a number. Export it without "Formatted data".`;
  }

  return {
    read: () => false,
    readRaw: readRow,
    end() {
      if (rows === 0) return;
      if (fault) return context.decline(`This CSV of a graph cannot be read. ${fault}`);
      const lines: Line[] = [];
      for (const { named, points, title } of columns) {
        const peak = points.reduce((most, [, value]) => Math.max(most, value), 0);
        if (!named)
          context.decline(
            `${title} does not say what it measures. Put the metric in its heading: ${READABLE_METRICS}.`,
          );
        else if (/_bytes|_rss$/.test(named.key) && peak > 0 && peak < LEAST_PEAK_BYTES)
          context.decline(
            `${title} has no unit and is too small to be in bytes. Put the unit in its heading, as in "RSS (MiB)".`,
          );
        else lines.push({ ...named, points });
      }
      emitGraph(context, lines, 'graph-csv', origin);
    },
  };
}

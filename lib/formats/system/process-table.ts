import { WORKING_SET_WARNING } from '../runtime/figures';
import {
  detach,
  type LineReader,
  type SnapshotStart,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { timeInStamp } from '../text/stamp';
import { containerRow, processRow, ROW_SIGNS, type ProcessRow } from './process-rows';
import { ProcessReadings } from './processes';

const COLUMN =
  '(?:P?PID|USER|UID|PRI?|NI|VIRT|VSZ|SZ|%CPU|%MEM|NLWP|COMMAND|CMD|ELAPSED|STAT|RES|RSS)';
const PROCESS_HEADING = new RegExp(String.raw`^${COLUMN}(?:\s{1,64}[A-Z%n][\w%+/-]{0,15}){0,32}$`);
const KUBE_COLUMNS = String.raw`(?:NAMESPACE\s+)?(?:POD\s+)?NAME\s+CPU\(cores\)`;
const CONTAINER_HEADING = new RegExp(
  String.raw`^(?:${KUBE_COLUMNS}|(?:CONTAINER ID\s+NAME|CONTAINER|NAME)\s+CPU %)[^\\#]*$`,
);
const SUMMARY = /^top - (\d\d:\d\d:\d\d) up [^\\#]*$/;
const THREAD_SUMMARY = /^Threads: +\d+ total,/;

/** The tables of `top`, `htop`, `ps`, `kubectl top pod` and `docker stats`, once or many times over. */
export const processTable: TextFormat = {
  anchor: new RegExp(
    String.raw`top - \d\d:|\b${KUBE_COLUMNS}|\bCONTAINER(?: ID\s+NAME)?\s+CPU %|(?<![\w%])${COLUMN}\s+${COLUMN}\b|` +
      String.raw`(?<![\w.-])(?:${Object.values(ROW_SIGNS).join('|')})`,
  ),
  standsAlone: true,
  open: (context) => new ProcessTableReader(context),
};

class ProcessTableReader implements LineReader {
  private readonly processes: ProcessReadings;
  private columns: string[] | null = null;
  /** When the table was printed, as its first line shows. */
  private stamp = '';
  /** What the table has listed so far. One that comes again begins the next table. */
  private listed = new Set<string>();
  private listsThreads = false;

  constructor(private readonly context: ReadContext) {
    this.processes = new ProcessReadings(context);
  }

  read(line: string): boolean {
    if (line.length > 4096 || line.includes('\\n') || line.includes('#012')) return false;
    const row = containerRow(line) ?? processRow(line, this.columns);
    if (row) return this.add(row, line);
    if (THREAD_SUMMARY.test(line)) return (this.listsThreads = true);
    const clock = SUMMARY.exec(line)?.[1];
    const isHeading = PROCESS_HEADING.test(line) && /\bPID\b|\bR[ES]S\b/.test(line);
    if (!clock && !isHeading && !CONTAINER_HEADING.test(line)) return false;
    if (clock) this.listsThreads = false;
    if (clock || this.listed.size > 0 || !this.stamp) this.begin(this.context.origin(), clock);
    this.columns = isHeading ? line.split(/\s+/) : null;
    if (isHeading && !/\bR[ES]S\b/.test(line) && /\b(?:VSZ|VIRT)\b/.test(line))
      this.context.decline(
        'This process list has no RES or RSS column, and virtual size says nothing of memory in use. Capture /proc/PID/status.',
      );
    if (/MEMORY ?\(?%/.test(line))
      this.context.decline(
        'This is "kubectl top node", which shows whole machines. Capture "kubectl top pod --containers".',
      );
    return true;
  }

  private begin({ stamp }: SnapshotStart, clock = ''): void {
    this.listed = new Set();
    this.stamp = detach(`${stamp} ${clock}`.trim());
  }

  private add(row: ProcessRow, line: string): true {
    const { context } = this;
    const { format, metrics, name, pid } = row;
    const origin = context.origin();
    const key = `${name} ${pid}`;
    if (this.listed.has(key)) this.begin(origin);
    else if (timeInStamp(origin.stamp)) this.stamp = detach(origin.stamp);
    // Each thread shows the memory of its whole process, and the first stands for it.
    const twin = `${name} ${metrics.rss_bytes} bytes`;
    const isTwin = this.listsThreads && this.listed.has(twin);
    this.listed.add(key).add(twin);
    if (isTwin || !metrics.rss_bytes) return true;
    if (metrics.working_set_bytes) context.warn(WORKING_SET_WARNING);
    if (context.atRaggedEnd() && /\d$/.test(line) && this.columns?.at(-1) === 'RSS')
      context.warn(
        'The text ends at RSS with no newline. If it was cut short, that value is wrong.',
      );
    this.processes.add(this.listsThreads ? { name } : row, format, metrics, {
      ...origin,
      stamp: this.stamp,
    });
    return true;
  }

  end(): void {
    this.processes.end();
  }
}

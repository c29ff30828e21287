import { fieldOfKey, isDistinctive } from '../runtime/stat-names';
import { closingQuote, unescapeText } from '../text/escapes';

/** The text that a structured log line carries. */
export interface LogMessage {
  text: string;
  stamp: string;
  source: string;
  /** Set where the logger cuts long lines, as in `Peeled`. */
  piece?: { channel: string; partial: boolean };
}

type Fields = Record<string, unknown>;

const MESSAGE_KEYS = ['log', 'Output', 'msg', 'message', 'MESSAGE', '@message', 'textPayload'];
const TIME_KEYS = ['time', 'Time', 'ts', 't', 'timestamp', '@timestamp', '__REALTIME_TIMESTAMP'];
const SOURCE_KEYS = ['Package', 'pod_name', 'CONTAINER_NAME', 'container_name', 'logStreamName'];
const DOCKER_PIECE_BYTES = 16_384;
const LOG_RECORD = /"(?:msg|message|time|ts|timestamp)": ?["\d]/;
const IN_BYTES = /"HeapAlloc": ?"?\d{5}/;
const NUMERIC_FIELD = /"([\w.-]{1,64})" ?: ?"?\d/g;
const DEEPEST_FIELD = 6;
const MOST_MESSAGE_KEYS = 64;

/** Reads JSON and logfmt lines. Any field that is once seen to hold evidence is read from then on. */
export class RecordReader {
  private readonly messageKeys = new Set(MESSAGE_KEYS);
  /** Docker ends each whole line with a line end, but some collectors strip it from all. */
  private keepsLineEnds = false;

  constructor(private readonly holdsEvidence: (text: string) => boolean) {}

  /** Null where the line is not a log record. */
  read(line: string): LogMessage[] | null {
    const parsed = '{['.includes(line[0])
      ? parseJson(line)
      : line.includes('=') && parseLogfmt(line);
    if (!parsed) return trailingFigures(line);
    const records = Array.isArray(parsed) && parsed.every(isFields) ? parsed : [parsed];
    return records.flatMap((record) =>
      this.messagesOf(isFields(record) ? record : { msg: record }),
    );
  }

  private messagesOf(record: Fields): LogMessage[] {
    const texts: string[] = [];
    this.collect(record, '', texts, 0);
    const figures = memStatsLine(record);
    if (figures) texts.push(figures);
    const time = TIME_KEYS.map((key) => record[key]).find(isScalar);
    const stamp = time === undefined ? '' : `@${String(time).slice(0, 64)}`;
    const source = sourceOf(record);
    const piece = texts.length === 1 ? this.pieceOf(record, texts[0]) : undefined;
    return texts.map((text) => ({ text, stamp, source, piece }));
  }

  private collect(value: unknown, key: string, texts: string[], depth: number): void {
    if (typeof value === 'string') {
      const known = this.messageKeys.has(key);
      if (!known && !this.holdsEvidence(value)) return;
      if (this.messageKeys.size < MOST_MESSAGE_KEYS) this.messageKeys.add(key);
      texts.push(value);
    } else if (key === 'MESSAGE' && Array.isArray(value) && typeof value[0] === 'number') {
      // journald gives a message with control characters as bytes.
      texts.push(Buffer.from(value.filter(Number.isInteger)).toString());
    } else if (typeof value === 'object' && value !== null && depth < DEEPEST_FIELD) {
      for (const [name, inner] of Object.entries(value)) {
        this.collect(inner, Array.isArray(value) ? key : name, texts, depth + 1);
      }
    }
  }

  private pieceOf(record: Fields, text: string): LogMessage['piece'] {
    const ended = text.endsWith('\n');
    if (record.Output === text) return { channel: 'test', partial: !ended };
    if (record.log !== text) return undefined;
    this.keepsLineEnds ||= ended;
    const partial =
      !ended && (this.keepsLineEnds || Buffer.byteLength(text) === DOCKER_PIECE_BYTES);
    return { channel: typeof record.stream === 'string' ? record.stream : 'log', partial };
  }
}

/** zap's console encoder, and many others, end a line of text with its fields as JSON. */
function trailingFigures(line: string): LogMessage[] | null {
  const start = line.endsWith('}') ? line.indexOf('{"') : -1;
  const fields = start > 0 && /alloc|heap/i.test(line) && parseJson(line.slice(start));
  const text = isFields(fields) && memStatsLine(fields);
  return text ? [{ text, stamp: line.slice(0, start), source: '' }] : null;
}

/** For a line that could not be read: whether it was meant to be a JSON record of MemStats. */
export function resemblesMemStats(line: string): boolean {
  const start = line.indexOf('{"');
  if (start < 0) return false;
  const keys = [...line.slice(start).matchAll(NUMERIC_FIELD)];
  return keys.some(([, key]) => isDistinctive(fieldOfKey(key)));
}

/** One such record that did not parse. Picking out its fields would lose its time, and may cut a number. */
export function isBrokenRecord(line: string): boolean {
  const close = line.indexOf('}');
  const holdsSeveral = close >= 0 && line.includes('{', close);
  return line.startsWith('{"') && LOG_RECORD.test(line) && !holdsSeveral;
}

function memStatsLine(record: Fields): string | null {
  const figures = memStatsIn(record);
  if (!figures.some(([key]) => isDistinctive(fieldOfKey(key)))) return null;
  return figures.map((figure) => figure.join('=')).join(' ');
}

/** The fields that are named as MemStats are, which a structured logger keeps apart from the message. */
function memStatsIn(record: Fields, depth = 0): [key: string, value: string | number][] {
  const found: [string, string | number][] = [];
  for (const key in record) {
    const value = record[key];
    if (isScalar(value) && fieldOfKey(key)) found.push([key, value]);
    else if (isFields(value) && depth < 2)
      found.push(...memStatsIn(value, depth + 1).slice(0, MOST_MESSAGE_KEYS));
  }
  return found;
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isScalar(value: unknown): value is string | number {
  return typeof value === 'string' || typeof value === 'number';
}

function sourceOf(record: Fields): string {
  const { kubernetes, resource, _HOSTNAME: host, SYSLOG_IDENTIFIER: unit, _PID: pid } = record;
  const holders = [kubernetes, isFields(resource) && resource.labels, record].filter(isFields);
  for (const holder of holders) {
    const name = SOURCE_KEYS.map((key) => holder[key]).find(isScalar);
    if (name !== undefined) return String(name).slice(0, 256);
  }
  return [host, unit, pid].every(isScalar) ? `${host} ${unit}[${pid}]`.slice(0, 256) : '';
}

function parseJson(line: string): unknown {
  if (!/^(?:\{ ?"|\[ ?[{"])/.test(line) || !/[}\]],?$/.test(line.slice(-2))) return null;
  // MemStats and Prometheus' replies are evidence as they stand.
  if (line.includes('"HeapAlloc":') && IN_BYTES.test(line) && !LOG_RECORD.test(line)) return null;
  if (
    line.includes('"resultType":') ||
    /"metric": ?\{.{0,4096}"values?":/.test(line.slice(0, 8192))
  )
    return null;
  try {
    return JSON.parse(line.endsWith(',') ? line.slice(0, -1) : line);
  } catch {
    return null;
  }
}

const LOGFMT_KEY = /([\w.@-]{1,64})=/y;

function parseLogfmt(line: string): Fields | null {
  // rsyslog has put many lines on this one.
  if (line.includes('#012') && !line.includes('"')) return null;
  const fields = new Map<string, string>();
  for (let at = 0; at < line.length;) {
    LOGFMT_KEY.lastIndex = at;
    const key = LOGFMT_KEY.exec(line)?.[1];
    if (!key) return null;
    const start = LOGFMT_KEY.lastIndex;
    if (line[start] === '"') {
      at = closingQuote(line, start + 1) + 1;
      fields.set(key, unescapeText(line.slice(start + 1, at - 1)));
    } else {
      at = (line.indexOf(' ', start) + 1 || line.length + 1) - 1;
      fields.set(key, line.slice(start, at));
    }
    while (line[at] === ' ') at++;
  }
  return MESSAGE_KEYS.some((key) => fields.has(key)) ? Object.fromEntries(fields) : null;
}

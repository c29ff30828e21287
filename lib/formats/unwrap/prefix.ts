import { MONTH_NAME } from '../dates';
import { LEADING_STAMP } from '../text/stamp';

const STAMP = String.raw`(?:${LEADING_STAMP})`;
const NAME = String.raw`[\w./@()-]{1,128}`;

/** The prefixes that say who wrote a line or when. Others are learned from the file. */
const LAYER = new RegExp(
  String.raw`[ \t]{0,64}(?:>{1,8}|##\[(?:error|warning|debug)\]|(?:` +
    [
      String.raw`\[pod/([^\]\s]{1,512})\]`, // kubectl logs --prefix
      String.raw`${STAMP} (stdout|stderr) ([FP])`, // CRI
      String.raw`${STAMP} ((?:${NAME} )?${NAME}\[[\w.-]{1,32}\]):`, // journald, syslog, Heroku
      String.raw`${MONTH_NAME} {1,2}\d\d? [\d:.]{8,18} (${NAME} (?!profile|error|stack)${NAME}):`, // syslog with no id
      String.raw`${STAMP}:?|\[${STAMP}\]`,
      String.raw`([A-Za-z][\w.-]{0,127}) {1,64}\|`, // docker compose
      String.raw`\[([a-z][\w./]{0,64}-[\w./:-]{1,200}(?: [a-z][\w-]{0,62})?)\]`, // kubetail, Skaffold
      String.raw`([a-z][a-z\d.-]{0,200}-(?:[a-z\d]{6,10}-[a-z\d]{5}|\d{1,3}) [a-z][a-z\d-]{0,62})`, // stern
    ].join('|') +
    String.raw`)(?:[ \t]|$))`,
  'y',
);
const MOST_LAYERS = 8;
export const LOG_LEVEL =
  /^(?:trace|debug|info|warn|warning|error|fatal|dbg|inf|wrn|err|stdout|stderr)$/i;

export interface Peeled {
  text: string;
  prefix: string;
  /** The writer's name, with its process id where the prefix has one. */
  source: string;
  /** Set where the container runtime cuts long lines: the stream, and whether more follows. */
  piece?: { channel: string; partial: boolean };
}

export function peelPrefixes(line: string): Peeled {
  let end = 0;
  let source = '';
  let piece: Peeled['piece'];
  // A piece of a line may begin with anything, so peeling stops at it.
  for (let layer = 0; layer < MOST_LAYERS && !piece; layer++) {
    LAYER.lastIndex = end;
    const match = LAYER.exec(line);
    if (!match) break;
    end = LAYER.lastIndex;
    const [, pod, channel, flag, ...writers] = match;
    const writer = pod ?? writers.find(Boolean) ?? '';
    if (!source && !LOG_LEVEL.test(writer)) source = writer;
    if (channel) piece = { channel, partial: flag === 'P' };
  }
  return { text: line.slice(end), prefix: line.slice(0, end), source, piece };
}

/** A source as an instance's name. A new process id is a restart, not another instance. */
export function instanceName(source: string): string {
  return source.replace(/\[\d+\]$/, '').replace(' ', '/');
}

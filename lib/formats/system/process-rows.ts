import type { Metrics } from '@/lib/profile/metrics';
import { baseName } from '../addresses';
import { bytesIn } from '../text/sizes';
import type { ProcessName } from './processes';

export interface ProcessRow extends ProcessName {
  format: string;
  metrics: Metrics;
}

/** In KiB, unless a letter follows. */
const SIZE = String.raw`\d{1,12}(?:[.,]\d{1,3})?[kKmMgGtT]?`;
const DECIMAL = String.raw`\d{1,5}(?:[.,]\d)?`;
const IS_SIZE = new RegExp(`^${SIZE}$`);
const DOCKER_SIZE = String.raw`(\d{1,4}(?:\.\d{1,3})?) ?([kKMGT]?i?B)`;
const KUBE_NAME = String.raw`[a-z\d][a-z\d.-]{0,252}`;

/** What shows a row of each tool where `grep` has taken its heading away. */
export const ROW_SIGNS = {
  top: String.raw`\d{1,8}\s+\S{1,32}\s+(?:-?\d{1,3}|rt)\s+-?\d{1,2}\s+${SIZE}\s+${SIZE}\s+${SIZE}\s+[A-Z]\s+${DECIMAL}\s+${DECIMAL}\s+\d`,
  ps: String.raw`[\w+.-]{1,32}\s+\d{1,8}\s+${DECIMAL}\s+\d{1,3}[.,]\d\s+\d{1,12}\s+\d{1,12}\s+\S{1,8}\s+[A-Z][<\w+]{0,5}\s+\S{1,10}\s+\d+:\d\d`,
  kubectl: String.raw`${KUBE_NAME}\s+\d{1,6}m\s+\d{1,9}[KMG]i\b`,
  docker: String.raw`\w[\w.-]{0,252}\s+\d{1,5}\.\d\d%\s+[\d.]{1,8} ?[kKMGT]?i?B / \d`,
};
const HEADLESS: [RegExp, string[]][] = [
  [
    new RegExp(`^${ROW_SIGNS.top}`),
    'PID USER PR NI VIRT RES SHR S %CPU %MEM TIME+ COMMAND'.split(' '),
  ],
  [
    new RegExp(`^${ROW_SIGNS.ps}`),
    'USER PID %CPU %MEM VSZ RSS TTY STAT START TIME COMMAND'.split(' '),
  ],
];
const KUBECTL = new RegExp(
  String.raw`^((?:${KUBE_NAME}\s+|POD\s+){1,3})\d{1,6}m?\s+(\d{1,9})([KMG]i)[*\x60]{0,3}$`,
);
const DOCKER = new RegExp(
  String.raw`^(?:[\da-f]{12}\s+)?(\w[\w.-]{0,252})\s+\d{1,5}\.\d\d%\s+${DOCKER_SIZE} / ${DOCKER_SIZE}(?:\s|$)`,
);

/** A row of `top`, `htop` or `ps`. `columns` are the words of the heading above it, if there was one. */
export function processRow(line: string, columns: string[] | null): ProcessRow | null {
  const usual = HEADLESS.find(([sign]) => sign.test(line))?.[1];
  return (columns && rowUnder(columns, line)) ?? (usual ? rowUnder(usual, line) : null);
}

function rowUnder(columns: string[], line: string): ProcessRow | null {
  const cells = line.split(/\s+/, columns.length + 8);
  const cell = (pattern: RegExp): string | undefined =>
    cells[columns.findIndex((name) => pattern.test(name))];
  const commandAt = columns.findIndex((name) => /^(?:COMMAND|CMD|Command)$/.test(name));
  const fits =
    commandAt === columns.length - 1
      ? cells.length >= columns.length
      : cells.length === columns.length;
  const [size = '', pid] = [cell(/^R[ES]S$/), cell(/^PID$/)];
  const numbers = [pid, cell(/^(?:VIRT|VSZ)$/), cell(/^%CPU$/), cell(/^%MEM$/)];
  if (
    !fits ||
    !IS_SIZE.test(size) ||
    !numbers.every((text) => text === undefined || IS_SIZE.test(text))
  )
    return null;
  const unit = /[a-z]$/i.exec(size)?.[0];
  if (!unit && !/^\d+$/.test(size)) return null;
  // A tree of processes is drawn before the command.
  const command =
    commandAt < 0 ? '' : (cells.slice(commandAt).find((word) => /[A-Za-z\d]/.test(word)) ?? '');
  return {
    name: baseName(command),
    pid,
    format: columns.includes('RES') ? 'top' : 'ps',
    metrics: {
      rss_bytes: Math.round(parseFloat(size.replace(',', '.')) * bytesIn(unit ?? 'k')),
      threads: Number(cell(/^(?:NLWP|nTH|THCNT)$/)),
    },
  };
}

/** A row of `kubectl top pod` or `docker stats`. Both give the working set. */
export function containerRow(line: string): ProcessRow | null {
  const [, names, size, unit] = KUBECTL.exec(line) ?? [];
  if (names)
    return workingSet(
      names.trim().split(/\s+/).join('/'),
      'kubectl-top',
      Number(size) * bytesIn(unit),
    );
  const docker = DOCKER.exec(line);
  if (!docker) return null;
  const [used, limit] = [2, 4].map((at) =>
    Math.round(Number(docker[at]) * bytesIn(docker[at + 1], 1000)),
  );
  const row = workingSet(docker[1], 'docker-stats', used);
  return { ...row, metrics: { ...row.metrics, cgroup_limit_bytes: limit || undefined } };
}

function workingSet(name: string, format: string, bytes: number): ProcessRow {
  return { name, format, metrics: { rss_bytes: bytes, working_set_bytes: bytes } };
}

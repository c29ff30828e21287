import { HOUR } from '@/lib/util/units';
import { MONTH_NAME, timeFromParts } from '../dates';
import { detach } from '../text/format';
import { AMOUNT, parseAmount } from './amount';

/** What the lines above a listing say of its profile. */
export interface Heading {
  program?: string;
  buildId?: string;
  type?: string;
  /** As it is printed. */
  time?: string;
  durationMs?: number;
}

const FIELDS: [keyof Heading, RegExp][] = [
  ['program', /^File: ([^\s\\]{1,256})$/],
  ['buildId', /^Build ID: ([\w/+=-]{8,200})$/],
  ['type', /^Type: ([a-z][a-z_]{1,40})$/],
  ['time', /^Time: ([\w ,:.()+-]{10,64})$/],
  ['durationMs', new RegExp(String.raw`^Duration: (${AMOUNT}), Total samples = [^\\#]{0,64}$`)],
];

export function headingField(line: string): Heading | null {
  for (const [key, pattern] of FIELDS) {
    const text = pattern.exec(line)?.[1];
    if (text) return { [key]: key === 'durationMs' ? parseAmount(text).value / 1e6 : detach(text) };
  }
  return null;
}

const HEAP_TYPES = ['alloc_objects', 'alloc_space', 'inuse_objects', 'inuse_space'];
const NAMED_TYPE =
  /(?:^|\s--?|sample_index\s{0,4}[= ]\s{0,4})((?:alloc|inuse)_(?:space|objects)|contentions|delay|samples|cpu)(?=\s|$)/;
const ENDPOINT_TYPES: Record<string, string> = {
  heap: 'inuse_space',
  allocs: 'alloc_space',
  goroutine: 'goroutine',
  profile: 'cpu',
  block: 'delay',
  mutex: 'delay',
};

/** The sample type that pprof's arguments, or a command at its prompt, choose. */
export function typeInCommand(command: string, current = ''): string | undefined {
  const index = /sample_index\s{0,4}=\s{0,4}([0-3])\b/.exec(command)?.[1];
  const endpoint = /\/pprof\/(heap|allocs|goroutine|profile|block|mutex)\b/.exec(command)?.[1];
  const usual = endpoint && ENDPOINT_TYPES[endpoint];
  if (index) return HEAP_TYPES.includes(usual ?? current) ? HEAP_TYPES[Number(index)] : undefined;
  return NAMED_TYPE.exec(command)?.[1] ?? usual;
}

/** Hours from UTC. Names with two meanings, such as CST, IST and BST, are left out. */
const ZONES: Partial<Record<string, number>> = Object.fromEntries(
  Object.entries({
    '-8': 'PST',
    '-7': 'PDT MST',
    '-6': 'MDT',
    '-5': 'CDT EST',
    '-4': 'EDT',
    0: 'UTC GMT WET',
    1: 'CET WEST',
    2: 'CEST EET SAST',
    3: 'EEST MSK IDT',
    7: 'WIB',
    8: 'HKT AWST',
    9: 'JST KST',
    10: 'AEST',
    11: 'AEDT',
    12: 'NZST',
    13: 'NZDT',
  }).flatMap(([hours, names]) => names.split(' ').map((name) => [name, Number(hours)])),
);
const ZONE = String.raw`([+-]\d{2,4}|[A-Za-z]{1,5})`;
const ISO_TIME = new RegExp(
  String.raw`^(\d{4})-(\d\d)-(\d\d) (\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))? ${ZONE}`,
);
/** As older releases print it. */
const OLD_TIME = new RegExp(
  String.raw`^(${MONTH_NAME}) (\d\d?), (\d{4}) at (\d\d?):(\d\d)([ap])m \(${ZONE}\)`,
);

/** The time on a `Time:` line. pprof names the zone of the machine on which it ran. */
export function parseTime(text: string, warn: (message: string) => void): number | null {
  let parts: (string | undefined)[] | undefined = ISO_TIME.exec(text)?.slice(1);
  const old = OLD_TIME.exec(text);
  if (old) {
    const hour = (Number(old[4]) % 12) + (old[6] === 'p' ? 12 : 0);
    parts = [old[3], old[1], old[2], `${hour}`, old[5], '0', undefined, old[7]];
  }
  const time = parts ? timeFromParts(parts) : null;
  const zone = parts?.[7] ?? '';
  if (time === null)
    warn(`The time "${text}" is not in a format that pprof prints, and was ignored.`);
  if (time === null || /^[+-]/.test(zone)) return time;
  if (ZONES[zone] === undefined)
    warn(`The time zone ${zone} is ambiguous, so times were read as UTC.`);
  return time - (ZONES[zone] ?? 0) * HOUR;
}

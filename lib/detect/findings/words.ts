import {
  formatBytes,
  formatCount,
  formatDuration,
  plural,
  shortFunction,
  shortLocation,
} from '@/lib/util/display';
import type { Frame } from '@/lib/profile/model';
import type { Evidence } from '../evidence/evidence';
import type { Finding, FindingKind, TimeToLimit, Unit } from '@/lib/model/report';
import { HOUR, indexAt, last, slice, span } from '../trend/series';
import { ENOUGH_SNAPSHOTS, type Growth } from '../trend/trend';

export function unitOf(kind: FindingKind): Unit {
  return kind === 'goroutine' ? 'goroutines' : 'bytes';
}

export function amountWords(amount: number, unit: Unit): string {
  if (unit === 'bytes') return formatBytes(amount);
  return plural(amount >= 10 ? Math.round(amount) : Number(amount.toFixed(1)), 'goroutine');
}

const PERIODS = [
  { words: 'an hour', short: 'h', hours: 1 },
  { words: 'a day', short: 'day', hours: 24 },
  { words: 'a month', short: 'month', hours: 30 * 24 },
];

/** The shortest period in which a rate comes to something, so that a slow one does not read as 0. */
export function periodOf(perHour: number): (typeof PERIODS)[number] {
  return PERIODS.find(({ hours }) => Math.abs(perHour) * hours >= 1) ?? last(PERIODS);
}

/** `120 MiB an hour`, `3 goroutines a day` */
export function rateWords(perHour: number, unit: Unit): string {
  const { hours, words } = periodOf(perHour);
  return `${amountWords(perHour * hours, unit)} ${words}`;
}

export function siteWords(site: Frame): string {
  const name = shortFunction(site.function);
  return site.line > 0 ? `${name} (${shortLocation(site)})` : name;
}

/** `about 3 h 20 min`, to the precision that an extrapolation has. */
export function hoursWords(hours: number): string {
  const step = hours >= 48 ? 24 : hours >= 5 ? 1 : hours >= 1 ? 1 / 6 : 1 / 60;
  if (hours < step) return 'under a minute';
  return hours > 24 * 365 ? 'over a year' : formatDuration(Math.round(hours / step) * step * HOUR);
}

export function limitWords({ hours, limitBytes, limitSource }: TimeToLimit): string {
  const limit = `the ${formatBytes(limitBytes)} ${limitSource === 'GOMEMLIMIT' ? 'soft limit (GOMEMLIMIT)' : 'limit'}`;
  if (hours === 0) return `${limit} has been reached`;
  return `${limit} is ${hoursWords(hours).replace(/^\d/, 'about $&')} away`;
}

const SUBJECTS = { heap: 'Heap', native: 'Native memory', goroutine: 'The number of goroutines' };

export function summaryOf(
  { kind, site, ratePerHour, amount, unit, instances }: Omit<Finding, 'summary'>,
  grew: boolean,
  waiting: string,
): string {
  const { affected, total } = instances;
  const fleet =
    total > 1 ? `, on ${formatCount(affected.length)} of ${formatCount(total)} instances` : '';
  const place = site ? ` ${site.line > 0 ? 'at' : 'in'} ${siteWords(site)}` : '';
  if (!grew)
    return `${amountWords(amount, unit)} ${amount === 1 ? 'is' : 'are'} ${waiting}${place}${fleet}.`;
  const pace =
    ratePerHour === null ? `by ${amountWords(amount, unit)}` : `by ${rateWords(ratePerHour, unit)}`;
  const tense = ratePerHour === null ? 'grew' : 'is growing';
  if (kind === 'goroutine' && site) {
    const count = pace.replace(/ goroutines?/, '');
    return `Goroutines ${waiting}${place} ${tense.replace('is', 'are')} ${count}${fleet}.`;
  }
  const subject = kind === 'native' && !site ? 'Memory outside Go' : SUBJECTS[kind];
  return `${subject}${site ? ` allocated${place}` : ''} ${tense} ${pace}${fleet}.`;
}

const DOUBTS: Record<NonNullable<Growth['doubt']>, string> = {
  brief:
    'It has been seen in too few snapshots to tell a leak from a warm-up or a burst of traffic.',
  faint: 'The growth is only just beyond what noise could produce.',
  slowing: 'It is slowing down, as a cache that is filling does, but it has not stopped.',
  'few-steps': 'Three steps could still be three one-off loads.',
  slight: 'It is so slow that a month of it would add less than a tenth to the total.',
};

function shapeWords({ shape, repeats = 0 }: Growth): string[] {
  if (shape === 'steps')
    return [`It rose in ${repeats} steps, kept each one, and the latest is recent.`];
  if (shape === 'cycles')
    return ['The level rises and falls in cycles, and each leaves more behind than the last.'];
  if (shape === 'restarts') {
    return [
      `It grew in ${repeats} runs in a row, as fast at the end of each as at the start. Only restarts bring it down.`,
    ];
  }
  return shape === 'steady'
    ? ['The growth is spread over that time, and was still going on at its end.']
    : [];
}

export function reasonsOf({
  growth,
  worst,
  amount,
  kind,
  scale,
  grounds,
  frame,
}: Evidence): string[] {
  if (!growth) return [...grounds];
  const { series, stream } = worst;
  const rise = slice(series, indexAt(series, growth.start));
  const unit = unitOf(kind);
  const over = stream.undated ? '' : ` in ${formatDuration(span(rise))}`;
  const reasons = [
    `It gained ${amountWords(amount, unit)}${over}, across ${plural(rise.t.length, 'snapshot')}${frame ? `, and last stood at ${amountWords(last(series.y), unit)}` : ''}.`,
    ...shapeWords(growth),
  ];
  const sampling = last(stream.digests).samplingBytes;
  if (frame && sampling > 1 && scale.quantum === sampling && growth.doubt !== 'faint') {
    reasons.push(`That is too much to be noise from sampling once every ${formatBytes(sampling)}.`);
  }
  return [...reasons, ...grounds, ...(growth.doubt ? [DOUBTS[growth.doubt]] : [])];
}

const PPROF = 'http://HOST:6060/debug/pprof';
export const CAPTURE_SERIES = `Capture ${ENOUGH_SNAPSHOTS} or more heap and goroutine profiles from one process, a minute apart: for i in $(seq 30); do for p in heap goroutine; do curl -so $p-$i.pb.gz ${PPROF}/$p; done; sleep 60; done`;

export function nextStepsOf({ kind, frame, verdict, growth, stacks }: Evidence): string[] {
  const steps: string[] = [];
  if (verdict === 'suspect') {
    const few = !growth || growth.shape === 'few-snapshots';
    steps.push(
      few && kind !== 'native'
        ? CAPTURE_SERIES
        : 'Keep capturing for as long again. A leak goes on, and a warm-up levels off.',
    );
  }
  if (kind === 'native' && !frame) {
    steps.push(
      "Capture native stacks with cgoleak, with bcc's memleak (memleak -p PID 60), or with jemalloc (MALLOC_CONF=prof:true,lg_prof_interval:26), and analyze their output.",
    );
  } else if (!frame && stacks.length === 0) {
    steps.push(
      kind === 'heap'
        ? `To find the line, compare heap profiles taken hours apart: curl -o heap.pb.gz ${PPROF}/heap`
        : CAPTURE_SERIES,
    );
  } else if (kind === 'goroutine' && !stacks.some(({ state }) => state)) {
    steps.push(
      `A full dump shows what started them and how long they have waited: curl -o dump.txt '${PPROF}/goroutine?debug=2'`,
    );
  }
  return steps;
}

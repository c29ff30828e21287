import {
  formatBytes,
  formatCount,
  formatDuration,
  plural,
  shortFunction,
  shortLocation,
} from '@/lib/util/display';
import type { Frame } from '@/lib/profile/model';
import type { Finding, FindingKind, ProcessGrowth, TimeToLimit, Unit } from '@/lib/model/report';
import { HOUR } from '@/lib/util/units';
import { GOROUTINE_RECORDS } from '../explain/known/allocations';
import { last } from '../trend/series';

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

/** To the nearest 5%, since it rests on samples. */
export function shareWords(share: number): string {
  return `${5 * Math.round(20 * share)}%`;
}

const WHOLES = { heap: 'The heap', goroutine: 'The goroutine count', native: 'Memory outside Go' };

/** `The heap is growing by 60 MiB an hour. Findings explain 80% of that, and 20% is unexplained.` */
export function growthWords(growth: ProcessGrowth): string {
  const { kind, instance, ratePerHour, unit, unexplainedShare } = growth;
  const whole = `${WHOLES[kind]}${instance && ` of ${instance}`} is growing by ${rateWords(ratePerHour, unit)}.`;
  const [explained, rest] = [1 - unexplainedShare, unexplainedShare].map(shareWords);
  if (explained === '0%') return `${whole} No single line of code explains this growth.`;
  if (rest === '0%') return `${whole} The findings explain all of this growth.`;
  return `${whole} The findings explain ${explained} of this growth, and ${rest} is unexplained.`;
}

/** Whether the default rule alerts on a leak, and why. */
export function consequenceWords({ verdict, consequence, timeToLimit }: Finding): string[] {
  if (consequence) return [`This leak needs action. ${consequence.text}`];
  if (verdict !== 'leak' || consequence === undefined) return [];
  const limit = timeToLimit
    ? 'it has not been watched long enough to be sure that it will reach the memory limit'
    : 'there is no estimate of when it will reach a memory limit';
  return [
    `The default alert rule does not fire for this leak yet: ${limit}, and it is still too small or too recent.`,
  ];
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
  return `at this rate, ${limit} will be reached in ${hoursWords(hours).replace(/^\d/, 'about $&')}`;
}

const SUBJECTS = { heap: 'Heap', native: 'Native memory', goroutine: 'The number of goroutines' };

interface Wording {
  grew: boolean;
  /** What goroutines are doing. */
  waiting: string;
  /** `under` a caller, or `beside` a heap site that memory outside Go grows along with. */
  place: 'at' | 'under' | 'beside';
  /** What grows, where that is not simply the finding's kind. */
  subject?: string;
}

export function summaryOf(
  { kind, site, ratePerHour, amount, unit, instances, knownStack }: Omit<Finding, 'summary'>,
  { grew, waiting, place: relation, subject: standIn }: Wording,
): string {
  const { affected, total } = instances;
  const fleet =
    total > 1 ? `, on ${formatCount(affected.length)} of ${formatCount(total)} instances` : '';
  const preposition = relation === 'under' ? 'under' : site?.line ? 'at' : 'in';
  const place = site ? ` ${preposition} ${siteWords(site)}` : '';
  const areRecords = knownStack === GOROUTINE_RECORDS;
  if (!grew && areRecords) {
    return `Goroutines have piled up: the runtime's records of them take ${formatBytes(amount)}${fleet}.`;
  }
  if (!grew && kind !== 'goroutine') {
    return `${formatBytes(amount)} of ${kind === 'heap' ? 'the heap' : 'native memory'} was allocated${place}${fleet}.`;
  }
  if (!grew)
    return `${amountWords(amount, unit)} ${amount === 1 ? 'is' : 'are'} ${waiting}${place}${fleet}.`;
  const pace =
    ratePerHour === null ? `by ${amountWords(amount, unit)}` : `by ${rateWords(ratePerHour, unit)}`;
  const tense = ratePerHour === null ? 'grew' : 'is growing';
  if (kind === 'goroutine') {
    const count = pace.replace(/ goroutines?/, '');
    if (!site) return `${SUBJECTS.goroutine} ${tense} ${count}${fleet}.`;
    return `The number of goroutines ${waiting}${place} ${tense} ${count}${fleet}.`;
  }
  if (areRecords) {
    return `Goroutines are piling up: the runtime's records of them ${tense.replace('is', 'are')} ${pace}${fleet}.`;
  }
  if (relation === 'beside') {
    return `Memory outside Go ${tense} ${pace}, along with heap allocated${place}${fleet}.`;
  }
  const subject = standIn ?? (kind === 'native' && !site ? 'Memory outside Go' : SUBJECTS[kind]);
  return `${subject}${site ? ` allocated${place}` : ''} ${tense} ${pace}${fleet}.`;
}

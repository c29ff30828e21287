import { detach } from '../text/format';

/** The fields of MemStats that are read, and figures that programs print beside them, as words. */
const FIELDS: Record<string, string[]> = {
  TotalAlloc: ['total alloc', 'total heap alloc', 'total allocated'],
  HeapAlloc: ['heap alloc', 'heap allocated'],
  HeapInuse: ['heap in use'],
  HeapIdle: ['heap idle'],
  HeapReleased: ['heap released'],
  HeapSys: ['heap sys'],
  HeapObjects: ['heap objects'],
  StackSys: ['stack sys'],
  StackInuse: ['stack in use'],
  NextGC: ['next gc'],
  LastGC: ['last gc'],
  NumGC: ['num gc'],
  PauseTotalNs: ['pause total ns'],
  GCCPUFraction: ['gc cpu fraction'],
  MaxRSS: ['max rss'],
  Alloc: ['alloc'],
  Sys: ['sys'],
  RSS: ['rss'],
  goroutines: ['goroutines', 'num goroutines', 'num goroutine', 'goroutine count'],
};

const BY_LETTERS = new Map(
  Object.entries(FIELDS).flatMap(([field, spellings]) =>
    spellings.map((words) => [words.replaceAll(' ', ''), field]),
  ),
);
const QUALIFIER = '(?:(?:runtime|go|mem(?:ory)?(?:_?stats)?|ms?|stats)[._-]?){0,3}';
const UNIT = '(?:[kmg]i?b|bytes)';

/** Matches a name in any of its spellings, given the `i` flag. It captures the name, and a unit in it. */
export const STAT_NAME = String.raw`${QUALIFIER}(${Object.values(FIELDS)
  .flat()
  .map((words) => words.replaceAll(' ', '[ ._-]?'))
  .join('|')})(?:[._-]?(${UNIT})| ?[([](${UNIT})[)\]])?`;
const WHOLE_NAME = new RegExp(`^${STAT_NAME}$`, 'i');

/** `name` is what `STAT_NAME` captured. */
export function fieldNamed(name: string): string {
  return BY_LETTERS.get(name.toLowerCase().replace(/[ ._-]/g, '')) ?? '';
}

/** A log repeats its few keys on every line. */
const fieldsByKey = new Map<string, string>();
const MOST_KEYS = 1024;

/** The field that a log record's key stands for, or ''. */
export function fieldOfKey(key: string): string {
  let field = fieldsByKey.get(key);
  if (field === undefined) {
    field = fieldNamed(WHOLE_NAME.exec(key)?.[1] ?? '');
    if (fieldsByKey.size < MOST_KEYS && key.length <= 64) fieldsByKey.set(detach(key), field);
  }
  return field;
}

/** Whether the field alone shows that these are Go's figures. Any program may print the others. */
export function isDistinctive(field: string): boolean {
  return field !== '' && field !== 'Sys' && field !== 'RSS' && field !== 'goroutines';
}

/** What the words of a file's path say: which process wrote it, which release, and in what order. */

const word = (alternatives: string, flags = 'i'): RegExp =>
  new RegExp(`(?<![a-z])(?:${alternatives})(?![a-z])`, flags);

const EXTENSIONS = /(\.(pb|gz|p?prof|txt|log|jsonl?|csv|out|bin|prom|zip|tar|tgz))+$/i;
const CONTENT = word(
  String.raw`debug=?[012]?|(?:inuse|alloc)_(?:space|objects)|(?:heap|mem)(?:s|prof|dump|stats)?|memory|allocs?|goroutine(?:s|leak)?|stacks?|dumps?|logs?|metrics|vars|mutex|block|cpu|native|holders?|goref|grf|(?:gc)?trace|pprof|profiles?`,
  'gi',
);
const DATE = String.raw`20\d\d[-_.]?\d\d[-_.]?\d\d`;
const TIME = String.raw`[-_.T ]?\d\d(?:[-_.:]?\d\d){0,2}(?:\.\d{3}(?!\d))?(?:Z|[+-]\d\d:?[03]0)?`;
/** With the sizes and counts that tools put after a time. */
const TIMESTAMP = new RegExp(
  String.raw`(?<![a-z\d])(?:${DATE}(?:${TIME})?|\d{10,})(?:.*[._]\d{6,}$)?`,
  'gi',
);
/** `snap-3`, `t0`, `15min`. */
const NUMBERED_CAPTURE =
  /(?<![a-z\d])(?:(?:snap(?:shot)?|run|capture|sample|iter(?:ation)?|round|step|day|t)[-_ ]?\d+|(?<=^|[-_. ])\d{1,4}(?:s|secs?|m|mins?|h|hours?|d|days?)(?=$|[-_. ]))(?![a-z\d])/gi;
const EARLIER =
  'before|pre|start|begin|initial|first|base(?:line)?|old|early|earlier|prev(?:ious)?|morning|yesterday|1st';
const LATER = 'after|post|end|final|last|second|new|later?|now|current|evening|today|2nd';
const ORDER = word(`${EARLIER}|${LATER}`, 'gi');
const COUNTER = /(?<!\d)\d+\W*$/;
const VERSION = /^(v\d+(\.\d+){0,2}|(?!20\d\d\.)\d+\.\d+\.\d+)([-+][\w.+-]+)?$/;

const MACHINES = 'pod|node|host|instance|replica|server';
/** A word for a machine, an address, a host with its port, or the suffix that Kubernetes gives a pod. */
const MACHINE = new RegExp(
  String.raw`${word(MACHINES).source}|\d+\.\d+\.\d+\.\d+|[a-z\]]\d*:\d{2,5}(?!\d)|-[a-z\d]{8,10}-[a-z\d]{5}(?![a-z\d])`,
  'i',
);
const MACHINE_LIST = new RegExp(`^(?:${MACHINES})s$`, 'i');

const LONGEST_PATH = 1024;

export interface PathWords {
  /** The parts of the path, without the words that tell one capture or kind from another. */
  label: string[];
  /** The same parts, with each folder's name whole. */
  spelling: string[];
  /** The dated folders or archives that hold the capture's own. */
  bundle: string;
  /** The label up to its last part that names a machine, without versions. Empty where none does. */
  machine: string;
  /** From a folder named like `v1.4.0`. */
  version?: string;
}

export function readPathWords(path: string): PathWords {
  const parts = path
    .slice(-LONGEST_PATH)
    .split(/[/\\]/)
    .map((part) => part.replace(EXTENSIONS, ''));
  const isDated = (part: string): boolean => part.search(TIMESTAMP) >= 0;
  const named = parts.flatMap((part, i) => {
    const isListed = i > 0 && MACHINE_LIST.test(parts[i - 1]);
    const isFile = i === parts.length - 1;
    const name = nameIn(part, { isDated: isDated(part), isFile, isListed });
    return name
      ? { name, whole: isFile ? name : part, isMachine: isListed || MACHINE.test(name) }
      : [];
  });
  const label = named.map(({ name }) => name);
  const machine = label.slice(0, named.findLastIndex(({ isMachine }) => isMachine) + 1);
  return {
    label,
    spelling: named.map(({ whole }) => whole),
    // Only the innermost time dates the capture.
    bundle: parts.filter(isDated).slice(0, -1).join('/'),
    machine: machine.filter((part) => !isVersion(part)).join('/'),
    version: parts.slice(0, -1).findLast(isVersion),
  };
}

function nameIn(
  part: string,
  { isDated, isFile, isListed }: Record<'isDated' | 'isFile' | 'isListed', boolean>,
): string {
  if (!isFile && (isListed || isVersion(part))) return part;
  const named = trimmed(
    (isDated ? part.replace(TIMESTAMP, '') : part)
      .replace(CONTENT, '')
      .replace(NUMBERED_CAPTURE, '')
      .replace(ORDER, ''),
  );
  // In `api-1-heap` and `heap-pod-1` the number is part of a name. In `heap-1` it counts captures.
  const isOwnNumber =
    isDated || isListed || endsInMachine(named) || (/[a-z]/i.test(named) && !/\d$/.test(part));
  const isCounter = isFile ? !isOwnNumber : /^\d+$/.test(part) && !isDated;
  return isCounter ? trimmed(named.replace(COUNTER, '')) : named;
}

function trimmed(name: string): string {
  return name.replace(/^[-_., ]+/, '').replace(/(?<![-_., ])[-_., ]+$/, '');
}

function endsInMachine(name: string): boolean {
  return /(?<![a-z])(?:pod|node|host|instance|replica)[-_]?\d+$|\d\.\d+\.\d+\.\d+$|:\d+$|-[a-z\d]{8,10}-[a-z\d]{5}$/i.test(
    name,
  );
}

export function isVersion(folder: string): boolean {
  return VERSION.test(folder);
}

/** Made when first needed, as that takes a tenth of a command's start. */
let collator: Intl.Collator | undefined;

function rankOf(path: string): number {
  const words = path.match(ORDER) ?? [];
  return words.length === 0 ? 0 : word(EARLIER).test(words[words.length - 1]) ? -1 : 1;
}

/** Orders captures by their names: `before`, then unmarked, then `after`, and otherwise by number. */
export function compareCaptureNames(a: string, b: string): number {
  const isNumbered =
    /\d/.test(a) && /\d/.test(b) && a.replace(/\d+/g, '') === b.replace(/\d+/g, '');
  collator ??= new Intl.Collator('en', { numeric: true });
  return rankOf(a) - rankOf(b) || (isNumbered ? collator.compare(a, b) : 0);
}

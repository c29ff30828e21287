import { formatBytes } from '@/lib/util/display';
import type { Holder } from '@/lib/model/holders';

/** Drops the folders of import paths: `a.io/b/cache.all[].(*a.io/b/lru.T)` is `cache.all[].(*lru.T)`. */
export function shortPath(path: string): string {
  return path.replace(
    /(?<![\w.~%+/-])(?:[\w.~%+-]+\/)*?([\w.~%+-]+)\/(v\d+(?=\.))?(?![\w.~%+-]*\/)/g,
    // A major version is not a package's name.
    (_, folder: string, version?: string) => (version ? folder : ''),
  );
}

/** A path of this many characters is still read at a glance. */
const BRIEF = 64;

/** Cuts a path before each field, type, call and variable. An index stays with its name. */
export function pathParts(path: string): string[] {
  const short = shortPath(path);
  const parts = [''];
  // Dots within a function's name, or a global's, do not start a step.
  let isInFunction = short.startsWith('goroutine ');
  let depth = 0;
  for (let i = 0; i < short.length; i++) {
    const opensCall = depth === 0 && short.startsWith(' > ', i);
    const opensVariable = depth === 0 && short.startsWith(': ', i);
    const isPackageDot = parts.length === 1 && /^[\w-]+$/.test(parts[0]);
    const opensField = depth === 0 && short[i] === '.' && !isInFunction && !isPackageDot;
    if (opensCall || opensVariable || opensField) parts.push('');
    if (opensCall || opensVariable) isInFunction = opensCall;
    depth += Number('(['.includes(short[i])) - Number(')]'.includes(short[i]));
    parts[parts.length - 1] += short[i];
  }
  return parts;
}

export function withoutJoint(text: string): string {
  return text.replace(/^(?:\.| > |: )/, '');
}

/** The root and the end of a long path. The end reaches back at least to the container's name. */
export function briefPath(path: string, container?: { key: string } | null): string {
  const parts = pathParts(path);
  let start = Math.min(parts.length, container ? pathParts(container.key).length : Infinity) - 1;
  while (start > 1 && parts.slice(start - 1).join('').length <= BRIEF) start--;
  if (start <= 1 || parts.slice(1, start).join('').length < BRIEF / 4) return parts.join('');
  return `${parts[0]} … ${withoutJoint(parts.slice(start).join(''))}`;
}

/** A long path, less the start that it has in common with one that is shown above it. */
export function pathBeside(path: string, shown: string): string {
  const [parts, others] = [pathParts(path), pathParts(shown)];
  let common = 0;
  while (common < parts.length - 1 && parts[common] === others[common]) common++;
  if (path.length <= BRIEF || common === 0) return path;
  return `… ${withoutJoint(parts.slice(common).join(''))}`;
}

export function pinnedWords({ usedBytes, arrayBytes }: NonNullable<Holder['pinned']>): string {
  return `Its slices use only ${formatBytes(usedBytes)} of the ${formatBytes(arrayBytes)} of arrays that they keep alive.`;
}

export function unsampledWords(bytes: number): string {
  return `${formatBytes(bytes)} of the heap is left out, because no profile sample shows where it was allocated.`;
}

export function marksOf({
  shared,
  guess,
  pinned,
}: Pick<Holder, 'shared' | 'guess' | 'pinned'>): ('shared' | 'guess' | 'pins')[] {
  const marks = [shared && 'shared', guess && 'guess', !!pinned && 'pins'] as const;
  return marks.filter((mark) => mark !== false);
}

const MARK_WORDS = {
  shared: 'shared with another path',
  guess: 'a guess',
  pins: 'small slices keep large arrays alive',
};

/** The marks, for text that has no tooltips to explain them. */
export function markWords(holder: Parameters<typeof marksOf>[0]): string[] {
  return marksOf(holder).map((mark) => MARK_WORDS[mark]);
}

export const CAPTURE_COMMAND = 'leakscope holders --pid PID --output holders-$(date +%s).json';

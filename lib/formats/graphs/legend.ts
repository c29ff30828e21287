import { labelIn, seriesKey } from '../runtime/series-names';
import type { Line } from './graph';

/** What dashboards call these metrics. The first that fits wins. */
const WORDS: [RegExp, string][] = [
  [/\b(?:num[ _]?)?goroutines?(?: count)?\b/i, 'go_goroutines'],
  [/\b(?:memory )?(?:working[ _]?set|wss)\b/i, 'container_memory_working_set_bytes'],
  [/\b(?:rss|resident(?: memory| set size)?)\b/i, 'process_resident_memory_bytes'],
  [/\bheap[ _]?alloc(?:ated)?\b/i, 'go_memstats_heap_alloc_bytes'],
  [/\bheap[ _]?in[ _]?use\b/i, 'go_memstats_heap_inuse_bytes'],
  [/\bheap[ _]?idle\b/i, 'go_memstats_heap_idle_bytes'],
  [/\bheap[ _]?released\b/i, 'go_memstats_heap_released_bytes'],
  [/\bheap[ _]?sys\b/i, 'go_memstats_heap_sys_bytes'],
  [/\bheap[ _]?objects\b/i, 'go_memstats_heap_objects'],
  [/\bnext[ _]?gc\b/i, 'go_memstats_next_gc_bytes'],
];
/** These change what the numbers mean. */
const DERIVED =
  /\b(?:i?rate|increase|i?delta|deriv|count|limit|request|diff|percent)s?\b(?<!goroutine count)|%|[)}]\s*[/*+-]|\/s\b/i;
const LABEL = /([\w.]{1,64})"? ?= ?"([^"]{0,256})"/g;

/** The metric that a column's heading names, and the labels or words that say whose it is. */
export function parseLegend(legend: string): Omit<Line, 'points'> | null {
  const braces = /\{.*\}/.exec(legend)?.[0] ?? '';
  const labels = Object.fromEntries(
    Array.from(braces.matchAll(LABEL), ([, name, value]) => [name, value]),
  );
  const outside = legend.replace(braces, braces && '{}');
  if (DERIVED.test(outside)) return null;
  const found = (key: string, text: string | RegExp): Omit<Line, 'points'> => {
    const rest = outside
      .replace(text, '')
      .replace(/\{\}|\([\w ]{1,5}\)|^\w+\(|\)$/g, '')
      .replace(/^[\s:|/-]+|[\s:|/-]+$/g, '');
    return { key, labels: rest ? { ...labels, legend: rest } : labels };
  };
  for (const name of [labels.__name__ ?? '', outside, ...(outside.match(/[a-z][\w.]+/gi) ?? [])]) {
    const key = seriesKey(name.toLowerCase().replaceAll(' ', '_'), (label) =>
      labelIn(braces, label),
    );
    if (key) return found(key, name);
  }
  // In "rss-reader-0" the word is part of a name.
  const [pattern, key] =
    WORDS.find(([words]) => new RegExp(`(?<!\\w-)${words.source}(?!-\\w)`, 'i').test(outside)) ??
    [];
  return pattern && key ? found(key, pattern) : null;
}

import { amountWords } from '@/lib/detect/findings/words';
import type { RuleFields, RuleType } from '@/lib/model/rule';
import { formatBytes, formatCount, formatDuration } from '@/lib/util/display';

/** A value in the unit of the rule's threshold. */
export function valueWords(type: RuleType, value: number): string {
  if (type === 'heap_growth_percent') return `${formatCount(value)}%`;
  if (type === 'goroutines_per_hour') return `${amountWords(value, 'goroutines')} an hour`;
  if (type === 'gc_pause_seconds') return formatDuration(value * 1000);
  if (type === 'leak') return formatDuration(value * 3_600_000);
  return formatBytes(value);
}

/** The rule's condition, as in "Heap over 2 GiB". */
export function ruleWords({ type, threshold, windowSeconds, anyLeak }: RuleFields): string {
  const [limit, window] = [valueWords(type, threshold), formatDuration(windowSeconds * 1000)];
  const words: Record<RuleType, string> = {
    leak: `${anyLeak ? 'Any leak is found' : 'A leak needs action'} (critical within ${limit} of the memory limit)`,
    heap_growth_percent: `Heap up by over ${limit} in ${window}`,
    heap_bytes: `Heap over ${limit}`,
    rss_bytes: `RSS over ${limit}`,
    native_bytes: `Native memory over ${limit}`,
    goroutines_per_hour: `Growth of over ${limit}, measured over ${window}`,
    gc_pause_seconds: `GC pause over ${limit}`,
    target_down: 'Target down',
  };
  return words[type];
}

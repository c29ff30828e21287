import { z } from 'zod';

export const SEVERITIES = ['warning', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

export const RULE_TYPES = [
  'leak',
  'heap_growth_percent',
  'heap_bytes',
  'rss_bytes',
  'native_bytes',
  'goroutines_per_hour',
  'gc_pause_seconds',
  'target_down',
] as const;
export type RuleType = (typeof RULE_TYPES)[number];

const seconds = z.number().int().max(86_400, 'must be at most a day');

export const ruleFields = z
  .object({
    type: z.enum(RULE_TYPES),
    threshold: z
      .number()
      .min(0)
      .max(Number.MAX_SAFE_INTEGER)
      .default(0)
      .describe("In the type's unit. For leak: the hours to the limit at which it turns critical"),
    windowSeconds: seconds.min(5).default(3600).describe('What growth is measured over'),
    holdSeconds: seconds.min(0).default(0).describe('How long it must hold before it fires'),
    severity: z.enum(SEVERITIES).default('warning'),
    enabled: z.boolean().default(true),
    anyLeak: z
      .boolean()
      .default(true)
      .describe('For leak: alert on every leak, and not only on one that someone must act on'),
  })
  .refine(({ type, threshold }) => type === 'target_down' || threshold > 0, {
    path: ['threshold'],
    error: 'must be above 0',
  });

export type RuleFields = z.output<typeof ruleFields>;
export type Rule = RuleFields & { id: string };

/** Every service has it. It can be changed or turned off, but not removed. */
export const DEFAULT_LEAK_RULE: Rule = {
  id: 'leak',
  type: 'leak',
  threshold: 2,
  windowSeconds: 3600,
  holdSeconds: 0,
  severity: 'warning',
  enabled: true,
  anyLeak: false,
};

export function withLeakRule(stored: Rule[]): Rule[] {
  const isLeakRule = ({ id }: Rule): boolean => id === DEFAULT_LEAK_RULE.id;
  return [stored.find(isLeakRule) ?? DEFAULT_LEAK_RULE, ...stored.filter((r) => !isLeakRule(r))];
}

export function hasWindow(type: RuleType): boolean {
  return type === 'heap_growth_percent' || type === 'goroutines_per_hour';
}

import type { z } from 'zod';
import type { oomKillJsonSchema, oomKillsJsonSchema } from './schemas/oom-kill';

export type OomKillJson = z.infer<typeof oomKillJsonSchema>;
export type OomKillsJson = z.infer<typeof oomKillsJsonSchema>;

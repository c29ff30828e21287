import type { z } from 'zod';
import type {
  colorSpanSchema,
  findingSourcesSchema,
  sourceExcerptSchema,
  sourceGapSchema,
} from './schemas/source';

export type SourceExcerpt = z.infer<typeof sourceExcerptSchema>;
export type ColorSpan = z.infer<typeof colorSpanSchema>;
export type SourceGap = z.infer<typeof sourceGapSchema>;
export type FindingSources = z.infer<typeof findingSourcesSchema>;

import { z } from 'zod';
import { frameSchema } from '@/lib/profile/schemas/frame';

export const colorSpanSchema = z.tuple([
  z.int().describe('The first column'),
  z.int().describe('The column after the last'),
  z.string().describe('The kind of token'),
]);

export const sourceExcerptSchema = z
  .object({
    file: z.string().describe('Its path in the place that `from` names'),
    lines: z.array(z.object({ number: z.int(), text: z.string() })),
    frame: frameSchema.describe('The line that the excerpt is about, as the profile names it'),
    from: z.string().describe('Where it was read, as in "the module cache"'),
    caution: z
      .string()
      .optional()
      .describe('A sentence, where nothing proves that this is the revision that ran'),
    colors: z
      .array(z.array(colorSpanSchema))
      .optional()
      .describe('For each of `lines`, the columns to colour. The commands leave it out'),
  })
  .meta({ id: 'SourceExcerpt', description: 'Lines of a Go file around a frame' });

export const sourceGapSchema = z
  .object({
    frame: frameSchema,
    reason: z
      .enum(['unset', 'missing', 'mismatch', 'pending', 'failed', 'unsaved'])
      .describe(
        "`unset`: it is the service's own code, and there is no checkout. `pending`: it is being fetched. `mismatch`: a file was found, and is not the one that ran. `unsaved`: a share link lacks it",
      ),
    message: z.string().describe('What is wrong, in a sentence or two'),
  })
  .meta({ id: 'SourceGap', description: 'Why a frame has no source' });

export const findingSourcesSchema = z.object({
  source: sourceExcerptSchema.optional().describe('Around the site'),
  creatorSource: sourceExcerptSchema
    .optional()
    .describe('Around the `go` statement that started these goroutines'),
  callerSource: sourceExcerptSchema
    .optional()
    .describe("Around the nearest caller in the service's own code, where the site is not in it"),
  factSources: z
    .array(sourceExcerptSchema)
    .optional()
    .describe("Around the other lines that the finding's `code` points to"),
  sourceGaps: z.array(sourceGapSchema).optional(),
});

export const lineValuesSchema = z
  .object({ number: z.int(), flat: z.number(), cum: z.number() })
  .describe("In a comparison, the target's less the base's");

export const listedFileSchema = z
  .object({
    frame: frameSchema.describe('Its largest line'),
    lines: z.array(lineValuesSchema).describe('The lines that have samples, in order'),
    source: sourceExcerptSchema.optional().describe('The whole function'),
    gap: sourceGapSchema.optional(),
  })
  .meta({ id: 'ListedFile', description: 'The part of a function that lies in one file' });

export const sourceListingSchema = z
  .object({
    service: z.string(),
    version: z.string().describe('Of the snapshot whose source is shown'),
    type: z.string(),
    unit: z.string(),
    isComparison: z.boolean(),
    mixesBuilds: z
      .boolean()
      .describe(
        'The values come from several builds, in which one line number may be different code',
      ),
    files: z.array(listedFileSchema).describe('Empty when the data does not hold the function'),
  })
  .meta({
    id: 'SourceListing',
    description: "A function's values by line, as `go tool pprof -list` gives them",
  });

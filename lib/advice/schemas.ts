import { z } from 'zod';
import { frameSchema } from '@/lib/profile/schemas/frame';
import { CAUSES, type PatternId } from './causes';

const patternIdSchema = z.enum(Object.keys(CAUSES) as PatternId[]).meta({ id: 'Pattern' });

export const leadSchema = z
  .object({
    frame: frameSchema,
    why: z
      .string()
      .describe('What the profiles show of it, to follow its name: "starts these goroutines"'),
  })
  .meta({ id: 'Lead', description: 'A place in the code to read first' });

export const codeFactSchema = z
  .object({
    text: z.string().describe('A sentence or two. Code in it stands between backticks'),
    frame: frameSchema.optional().describe('The line that shows it'),
  })
  .meta({ id: 'CodeFact', description: 'Something that the source code shows about a finding' });

export const diagnosisSchema = z.object({
  pattern: patternIdSchema.describe(
    'The usual name for this kind of stack. It is not proof of a cause',
  ),
  candidates: z
    .array(patternIdSchema)
    .describe('The causes that fit, the likeliest first. Empty when `pattern` is the only one'),
  title: z.string().optional().describe('What was seen, in a few words'),
  seen: z
    .array(z.string())
    .optional()
    .describe('What the profiles show and what they cannot, a sentence or two each'),
  leads: z.array(leadSchema).optional().describe('Where to start reading'),
  knownStack: z.string().optional().describe('The entry of the table of known stacks that matched'),
});

import { z } from 'zod';
import { frameSchema } from './frame';

export const groupChangeSchema = z.enum(['new', 'grown', 'shrunk', 'gone', 'same']);

export const tallySchema = z.object({ name: z.string(), count: z.number() }).meta({ id: 'Tally' });

export const groupDescriptionSchema = z.object({
  frame: frameSchema
    .optional()
    .describe('The line that names the group. Absent for a state or a label, which the key names'),
  creator: frameSchema.optional().describe('That of the largest sample'),
  entry: frameSchema
    .optional()
    .describe('The function that the goroutines started in, where all have one stack'),
  states: z.array(tallySchema),
  longestWaitMinutes: z.number().nullable(),
  leaked: z.number().describe('How many the runtime has proved can never run again'),
  waits: z
    .array(z.number())
    .optional()
    .describe(
      'How many wait in each range. The ranges start at 0, 1, 5, 15, 60, 360 and 1440 minutes',
    ),
});

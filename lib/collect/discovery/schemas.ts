import { z } from 'zod';
import { podSelectionSchema } from '../kubernetes/selection';
import { shownOptionsSchema } from '../polling/schemas';
import { discoveryOptionsSchema } from './options';

export const discoveryJsonSchema = discoveryOptionsSchema
  .extend({
    ...shownOptionsSchema.shape,
    kubernetes: podSelectionSchema.extend({ kubeconfig: z.string().optional() }).optional(),
    id: z.string(),
    type: z.enum(['dns', 'httpSd', 'fileSd', 'file', 'kubernetes']),
    source: z.string(),
    service: z.string().nullable(),
    inFile: z.boolean().describe('The targets file declares it'),
    hasCredentials: z.boolean(),
    targetCount: z.int(),
    lastRefreshAt: z.iso.datetime().nullable(),
    lastError: z.string().nullable(),
  })
  .meta({ id: 'Discovery' });

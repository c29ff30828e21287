import type { z } from 'zod';
import type { containerChangeSchema, findingHolderSchema } from './schemas/holder';

export type ContainerChange = z.infer<typeof containerChangeSchema>;
export type FindingHolder = z.infer<typeof findingHolderSchema>;

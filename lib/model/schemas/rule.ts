import { z } from 'zod';
import { ruleFields } from '../rule';

export const ruleSchema = z.object({ id: z.string(), ...ruleFields.shape }).meta({ id: 'Rule' });

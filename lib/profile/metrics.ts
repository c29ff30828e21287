import type { z } from 'zod';
import type { metricsSchema } from './schemas/metrics';

/** The format of a snapshot whose figures were read from Prometheus, and not from the process. */
export const HISTORY_FORMAT = 'prometheus-history';

export type Metrics = z.infer<typeof metricsSchema>;

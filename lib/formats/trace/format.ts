import type { FileFormat } from '../file-format';
import { looksLikeTrace } from './detect';

/** Go's execution trace. */
export const executionTrace: FileFormat = {
  matches: looksLikeTrace,
  readsPart: true,
  read: async (bytes, { warn }) => [(await import('./read')).readTraceBytes(bytes, warn)],
};

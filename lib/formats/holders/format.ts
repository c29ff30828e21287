import type { FileFormat } from '../file-format';
import { looksLikeSummary } from './detect';

/** The JSON that `leakscope holders` writes. */
export const holdersSummary: FileFormat = {
  matches: looksLikeSummary,
  read: async (bytes, { limits, warn }) => [
    (await import('./summary')).readSummary(bytes, limits, warn),
  ],
};

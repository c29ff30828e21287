import type { FileFormat } from './file-format';
import { holdersWriter } from './pprof-kind';
import { looksLikePprof } from './protobuf';

/** pprof's profile.proto. Its stacks are calls, or from goref and Leakscope, paths to memory. */
export const pprofProfile: FileFormat = {
  matches: looksLikePprof,
  async read(bytes, { name, limits, warn }) {
    const { readPprof } = await import('./pprof');
    const profile = readPprof(bytes, limits, name, warn);
    const writer = holdersWriter(profile);
    return [writer ? (await import('./holders/pprof')).holdersOfPprof(profile, writer) : profile];
  },
};

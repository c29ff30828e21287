import { HOLDERS_FORMAT, HOLDERS_VERSION } from '@/lib/model/holders';
import type { HoldersCapture, TypeUsage } from '@/lib/model/holders';

import { groupBy, sumOf } from '@/lib/util/collections';
import { formatCount } from '@/lib/util/display';
import type { Image } from './image/image';
import { siteMatcher } from './site';
import { holdersOf } from './summary/holders';
import type { Path } from './walk/paths';
import { walk } from './walk/walk';

export interface SummaryOptions extends Pick<HoldersCapture, 'capturedAt' | 'source' | 'pause'> {
  /** Keeps only memory whose allocation stack has a function that matches. */
  site?: string;
  /** Is told now and then how many bytes have been reached. */
  onProgress?: (bytes: number) => void;
}

const MAX_TYPES = 500;
/** A thread that stops in mid-allocation may leave a few. */
const MAX_DANGLING_POINTERS = 20;

/** Says who holds the memory in an image. It uses the image up, so call it once. */
export function summarise(image: Image, options: SummaryOptions): HoldersCapture {
  const { capturedAt, source, pause, site, onProgress = () => {} } = options;
  const { build, dwarf } = image.program;
  const result = walk(image, onProgress);
  const warnings = [...image.warnings];
  if (result.danglingPointers > MAX_DANGLING_POINTERS) {
    warnings.push(
      `${formatCount(result.danglingPointers)} pointers lead to freed memory, so the answer may be wrong. The process may have been running while it was copied.`,
    );
  }
  if (!dwarf) {
    warnings.push(
      'The program is stripped, so many names and types are unknown. ' +
        'Build the same source without -s and -w, and pass that with --binary.',
    );
  }
  if (image.sampleRate === 0) {
    warnings.push(
      'Heap profiling is off in this program, so there are no allocation stacks. ' +
        'Importing net/http/pprof turns it on.',
    );
  }
  return {
    format: HOLDERS_FORMAT,
    version: HOLDERS_VERSION,
    capturedAt,
    source,
    goVersion: build.goVersion,
    buildId: build.buildId,
    program: build.mainPackage,
    pause,
    sampleRate: image.sampleRate,
    reachableBytes: result.claims.claimedBytes,
    reachableObjects: sumOf(result.paths, ({ objects }) => objects),
    site: site ?? null,
    ...holdersOf(image, result, site === undefined ? undefined : siteMatcher(site)),
    types: typesOf(result.paths),
    warnings,
  };
}

function typesOf(paths: Path[]): TypeUsage[] {
  const nameOf = ({ slot: { type } }: Path): string =>
    type.kind === 'unsafe' ? '' : type.kind === 'pointer' ? type.element.name : type.name;
  const holding = paths.filter(({ objects }) => objects > 0);
  return [...groupBy(holding, nameOf)]
    .map(([type, same]) => ({
      type,
      bytes: sumOf(same, ({ bytes }) => bytes),
      objects: sumOf(same, ({ objects }) => objects),
    }))
    .sort((a, b) => b.bytes - a.bytes)
    .slice(0, MAX_TYPES);
}

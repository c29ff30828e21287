import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, type Digest } from '@/lib/detect/input/digest';
import { orderCopies } from '@/lib/detect/input/copies';
import { groupBy } from '@/lib/util/collections';
import { isUserError, UserError } from '@/lib/util/errors';
import { isGuessedTime } from '@/lib/formats/capture-time';
import { locateSnapshots, placeOnly } from '@/lib/formats/locate';
import { inferInstances, instanceWith, type Located } from '@/lib/profile/placing/instances';
import { displayName, listInputs, readPath, type InputOptions } from './inputs';

export interface SeriesInput {
  /** Each one's id is its path, with `#n` for the nth of several in one file. */
  digests: Digest[];
  warnings: string[];
}

interface Entry extends Located {
  digest: Digest;
  /** The pod or host that the file itself names. */
  source?: string;
}

const MOST_SKIPPED = 5;

/** Reads files, folders and archives, keeping only a digest of each snapshot. */
export async function readSeries(paths: string[], options: InputOptions): Promise<SeriesInput> {
  const catalog = new SourceCatalog();
  const entries: Entry[] = [];
  const warnings: string[] = [];
  const inputs = await listInputs(paths);
  for (const { path, inFolder } of inputs) {
    try {
      const read = await readPath(path, options);
      warnings.push(...briefly(read.warnings).map((warning) => `${displayName(path)}: ${warning}`));
      for (const entry of entriesOf(read, catalog)) entries.push(entry);
    } catch (error) {
      // One stray file among many, as a shell pattern brings, does not stop the rest.
      const unreadable =
        isUserError(error) && (inFolder || (inputs.length > 1 && error.status === 422));
      if (!unreadable) throw error;
      warnings.push(`Skipped ${error.message}`);
    }
  }
  if (entries.length === 0) {
    const causes = warnings.slice(0, 5).join('\n');
    throw new UserError('unknown_format', `None of the files could be read.\n${causes}`);
  }
  const placed = inferInstances(entries).map(({ instance, version }, i) => {
    const { digest, source } = entries[i];
    return { ...digest, instance: instanceWith(instance, source), version };
  });
  const digests = orderCopies(withoutRepeats(placed));
  const countUndated = (all: Digest[]): number => all.filter(({ undated }) => undated).length;
  if (countUndated(digests) > countUndated(placed)) {
    warnings.push('Some files have no timestamps, so they are ordered by file name.');
  }
  return { digests, warnings };
}

/** A support bundle has hundreds of files that are no profiles. */
function briefly(warnings: string[]): string[] {
  const unnamed = new Set(
    warnings.filter((each) => each.startsWith('Skipped ')).slice(MOST_SKIPPED),
  );
  if (unnamed.size < 2) return warnings;
  const rest = `Skipped ${unnamed.size} more files. Run "leakscope inspect" on a file to see why.`;
  return [...warnings.filter((each) => !unnamed.has(each)), rest];
}

function entriesOf(read: Awaited<ReturnType<typeof readPath>>, catalog: SourceCatalog): Entry[] {
  const hints = { name: read.path, modifiedAt: read.modifiedAt, now: Date.now() };
  return locateSnapshots(read.files, hints).map((located) => {
    const { path, at, snapshot, file, index } = located;
    const meta = {
      id: file.snapshots.length > 1 ? `${path}#${index + 1}` : path,
      path,
      at,
      run: snapshot.run,
      undated: located.spacingInvented,
      isTimeGuessed: isGuessedTime(located.source),
    };
    return {
      ...placeOnly(located),
      source: snapshot.source,
      digest: digest(snapshot, meta, catalog),
    };
  });
}

/** The same capture may be given twice, as in a folder and in its archive. */
function withoutRepeats(digests: Digest[]): Digest[] {
  const keyOf = ({ instance, form, at, totals, path, isTimeGuessed }: Digest): string =>
    JSON.stringify([instance, form, at, totals, isTimeGuessed && path?.split('/').slice(-2)]);
  return [...groupBy(digests, keyOf).values()].map(([first]) => first);
}

import { SourceCatalog } from '@/lib/detect/input/catalog';
import { digest, type Digest } from '@/lib/detect/input/digest';
import { groupBy } from '@/lib/util/collections';
import { changes, median } from '@/lib/detect/trend/series';
import { isUserError, UserError } from '@/lib/util/errors';
import { captureTimes, INVENTED_SPACING_MS, isGuessedTime } from '@/lib/formats/capture-time';
import { displayName, listInputs, readPath, type InputOptions } from './inputs';
import { inferInstances, type Located } from './instances';

export interface SeriesInput {
  /** Each one's id is its path, with `#n` for the nth of several in one file. */
  digests: Digest[];
  warnings: string[];
}

interface Entry extends Located {
  digest: Digest;
  /** Its time is only that of its file. */
  byFileTime: boolean;
}

/** Files written closer together than this were copied, not captured. */
const COPY_SPACING_MS = 500;

/** Reads files, folders and archives, keeping only a digest of each snapshot. */
export async function readSeries(paths: string[], options: InputOptions): Promise<SeriesInput> {
  const catalog = new SourceCatalog();
  const entries: Entry[] = [];
  const warnings: string[] = [];
  const inputs = await listInputs(paths);
  for (const { path, inFolder } of inputs) {
    try {
      const read = await readPath(path, options);
      warnings.push(...read.warnings.map((warning) => `${displayName(path)}: ${warning}`));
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
  const names = inferInstances(entries);
  entries.forEach((entry, i) => (entry.digest.instance = names[i]));
  const series = [...groupBy(entries, ({ digest, kind }) => `${kind} ${digest.instance}`).values()];
  if (series.filter(orderByName).length > 0) {
    warnings.push('Some files carry no times, so they are taken in the order of their names.');
  }
  return { digests: series.flatMap(withoutRepeats), warnings };
}

function entriesOf(read: Awaited<ReturnType<typeof readPath>>, catalog: SourceCatalog): Entry[] {
  const hints = { name: read.path, modifiedAt: read.modifiedAt, now: Date.now() };
  return read.files.flatMap((file) => {
    const path = file.entry === null ? read.path : `${read.path}/${file.entry}`;
    return captureTimes(file, hints).map(({ at, source, spacingInvented }, i) => {
      const snapshot = file.snapshots[i];
      const several = file.snapshots.length > 1;
      const meta = {
        id: several ? `${path}#${i + 1}` : path,
        at,
        run: snapshot.run,
        undated: spacingInvented,
        isTimeGuessed: isGuessedTime(source),
      };
      return {
        path,
        source: snapshot.source,
        kind: snapshot.kind,
        at,
        digest: digest(snapshot, meta, catalog),
        byFileTime: !several && meta.isTimeGuessed,
      };
    });
  });
}

/** Respaces a series whose files' times say nothing, and tells whether it did. */
function orderByName(series: Entry[]): boolean {
  if (series.length < 2 || !series.every(({ byFileTime }) => byFileTime)) return false;
  const times = Float64Array.from(series, ({ at }) => at).sort();
  if (median(changes(times)) >= COPY_SPACING_MS) return false;
  const collator = new Intl.Collator('en', { numeric: true });
  const numbered = series.every(({ path }) => /\d[^/]*$/.test(path));
  // Names like `before` and `after` have no order but the one they were given in.
  const ordered = numbered ? series.toSorted((a, b) => collator.compare(a.path, b.path)) : series;
  ordered.forEach(({ digest }, i) => {
    digest.at = times[0] + i * INVENTED_SPACING_MS;
    digest.undated = true;
  });
  return true;
}

/** The same capture may be given twice, as in a folder and in its archive. */
function withoutRepeats(series: Entry[]): Digest[] {
  const same = groupBy(series, ({ digest }) => `${digest.at} ${JSON.stringify(digest.totals)}`);
  return [...same.values()].map(([{ digest }]) => digest);
}

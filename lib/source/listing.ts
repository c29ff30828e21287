import { matchFrame } from '@/lib/code/match';
import type { LineValues, ListedFile, SourceListing } from '@/lib/model/listing';
import type { TaskContext } from '@/lib/platform/task';
import { sortRows, top, type TopRow } from '@/lib/profile/calls/top';
import type { Frame } from '@/lib/profile/model';
import { isFunction } from '@/lib/profile/names';
import { getServiceById } from '@/lib/store/services';
import { groupBy } from '@/lib/util/collections';
import { loadSides, pathsOf } from '@/lib/views/load';
import type { FunctionQuery } from '@/lib/views/queries';
import { excerptOf } from './excerpt';
import { SourceFinder } from './finder';
import { loadSaved, savedLinesOf } from './saved';
import { serviceRoots, type Sharing } from './service';

type FileSource = Pick<ListedFile, 'source' | 'gap'>;

/** Every page shares this thread. The browser asks again for what takes longer. */
const WAIT_MS = 750;
/** Generated functions run to tens of thousands of lines. */
const MOST_LINES = 2000;
/** A function is in one file, or in one for each build that put it elsewhere. */
const MOST_FILES = 5;

export async function listingView(
  context: TaskContext,
  query: FunctionQuery & Sharing,
): Promise<SourceListing> {
  const sides = await loadSides(context.store, query);
  const { paths, type, unit } = pathsOf(sides, { ...query, by: 'line' });
  const isWanted = isFunction(query.fn);
  const rows = sortRows(
    top(paths).rows.filter(({ frame }) => isWanted(frame)),
    'target',
  );
  // What only the base has is shown in the base's source.
  const side = sides.base && !rows.some(({ cum }) => cum) ? sides.base : sides.target;
  const { serviceId, version } = side.summaries.at(-1)!;
  const service = await getServiceById(context.store, serviceId);
  const summaries = [...(sides.base?.summaries ?? []), ...sides.target.summaries];
  const mixesBuilds = (['version', 'buildId'] as const).some(
    (field) => new Set(summaries.map((each) => each[field]).filter(Boolean)).size > 1,
  );

  let sourceOf: (frames: Frame[]) => Promise<FileSource>;
  if (query.sharedBy) {
    const saved = await loadSaved(context.store, query.sharedBy);
    sourceOf = async ([frame]) => savedLinesOf(saved, version, frame);
  } else {
    const build = { version, goVersion: side.snapshot.goVersion };
    const finder = new SourceFinder(await serviceRoots(context, service, WAIT_MS), build);
    sourceOf = (frames) => functionSource(finder, frames);
  }

  const files: ListedFile[] = [];
  for (const inFile of [...groupBy(rows, ({ frame }) => frame.file).values()].slice(
    0,
    MOST_FILES,
  )) {
    const ofSide = inFile.filter((row) => (side === sides.base ? row.baseCum : row.cum));
    const frames = (ofSide.length > 0 ? ofSide : inFile)
      .toSorted((a, b) => b.cum - a.cum)
      .map(({ frame }) => frame);
    // In a range of several builds, the newest one's source cannot fit every line.
    const isOneBuild =
      new Set(side.summaries.map((each) => `${each.version} ${each.buildId}`)).size === 1;
    const source = await sourceOf(isOneBuild ? frames : frames.slice(0, 1));
    files.push({ frame: frames[0], lines: valuesOf(inFile), ...source });
  }
  return {
    service: service.name,
    version,
    type,
    unit,
    isComparison: !!sides.base,
    mixesBuilds,
    files,
  };
}

/** Several instantiations of a generic function share its lines. */
function valuesOf(rows: TopRow[]): LineValues[] {
  return [...groupBy(rows, ({ frame }) => frame.line)]
    .map(([number, same]) => ({
      number,
      flat: same.reduce((sum, row) => sum + row.flat - row.baseFlat, 0),
      cum: same.reduce((sum, row) => sum + row.cum - row.baseCum, 0),
    }))
    .sort((a, b) => a.number - b.number);
}

async function functionSource(finder: SourceFinder, frames: Frame[]): Promise<FileSource> {
  const [frame] = frames;
  const file = await finder.find(frame, frames);
  if (!('text' in file)) return { gap: file };
  const spans = frames.map((each) => matchFrame(file.text, each)).filter((match) => match.matches);
  const first = Math.max(
    frame.line - MOST_LINES / 2,
    Math.min(...spans.map(({ firstLine }) => firstLine)),
  );
  const last = Math.min(first + MOST_LINES - 1, Math.max(...spans.map(({ lastLine }) => lastLine)));
  return { source: excerptOf(file, frame, first, last) };
}

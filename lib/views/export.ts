import { toCsv } from '@/lib/util/csv';
import { encodePprof } from '@/lib/profile/encode';
import { filterSamples } from '@/lib/profile/filter';
import { chooseType } from '@/lib/profile/sample-type';
import { subtract } from '@/lib/profile/subtract';
import { sortRows, top } from '@/lib/profile/calls/top';
import type { Store } from '@/lib/store/store';
import { describePairs, loadGroups, sortedPairs } from './goroutines';
import { loadSides, pathOptions, pathsOf, type Sides } from './load';
import type { ExportQuery, GoroutinesQuery } from './queries';

export interface ExportedFile {
  name: string;
  type: string;
  body: Uint8Array | string;
}

const CSV_TYPE = 'text/csv; charset=utf-8';

function baseName({ target, base }: Sides): string {
  const { kind, capturedAt } = target.summaries[target.summaries.length - 1];
  const time = new Date(capturedAt).toISOString().slice(0, 19).replaceAll(':', '-');
  return `${kind}${base ? '-diff' : ''}-${time}Z`;
}

export async function exportView(store: Store, query: ExportQuery): Promise<ExportedFile> {
  const sides = await loadSides(store, query);
  if (query.format === 'csv') {
    return { name: `${baseName(sides)}.csv`, type: CSV_TYPE, body: tableCsv(sides, query) };
  }
  const [target, base] = [sides.target.snapshot, sides.base?.snapshot];
  const { type } = chooseType(target, base, query.type);
  const snapshot = filterSamples(base ? subtract(target, base) : target, pathOptions(query, type));
  const body = encodePprof({ ...snapshot, defaultType: type });
  return { name: `${baseName(sides)}.pb.gz`, type: 'application/octet-stream', body };
}

function tableCsv(sides: Sides, query: ExportQuery): string {
  const { paths, type, unit } = pathsOf(sides, query);
  const compared = sides.base ? ['base_flat', 'base_cum', 'flat_change', 'cum_change'] : [];
  const header = ['function', 'file', 'line', 'type', 'unit', 'flat', 'cum', ...compared];
  const rows = sortRows(top(paths).rows, 'flat').map(({ frame, flat, cum, baseFlat, baseCum }) => {
    const amounts = [flat, cum, baseFlat, baseCum, flat - baseFlat, cum - baseCum].map(Math.round);
    const line = query.by === 'line' ? frame.line : null;
    return [frame.function, frame.file, line, type, unit, ...amounts].slice(0, header.length);
  });
  return toCsv([header, ...rows]);
}

export async function exportGroups(store: Store, query: GoroutinesQuery): Promise<ExportedFile> {
  const groups = await loadGroups(store, query);
  const compared = groups.base ? ['base_count', 'change'] : [];
  const described = ['states', 'longest_wait_minutes', 'created_by'];
  const header = ['group', 'function', 'file', 'line', ...described, 'count', ...compared];
  const rows = describePairs(groups, sortedPairs(groups, query)).map((row) => {
    const { key, frame, longestWaitMinutes, creator, count, baseCount, change } = row;
    const states = row.states.map(({ name }) => name).join(', ');
    const place = [key, frame?.function, frame?.file, frame?.line];
    const facts = [states, longestWaitMinutes, creator?.function, count, baseCount, change];
    return [...place, ...facts].slice(0, header.length);
  });
  const name = `${baseName(groups.sides)}-groups.csv`;
  return { name, type: CSV_TYPE, body: toCsv([header, ...rows]) };
}

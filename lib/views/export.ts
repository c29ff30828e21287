import { toCsv } from '@/lib/util/csv';
import { encodePprof } from '@/lib/profile/encode';
import { filterSamples } from '@/lib/profile/filter';
import { chooseType } from '@/lib/profile/sample-type';
import { subtract } from '@/lib/profile/subtract';
import { sortRows, top } from '@/lib/profile/calls/top';
import type { Store } from '@/lib/store/store';
import { frameWords, wakerWords } from '@/lib/trace/words';
import { describePairs, loadGroups, sortedPairs } from './goroutines';
import { capturesOf, matchingRows } from './holders';
import { loadSides, pathOptions, pathsOf, type LoadedSides } from './load';
import type { ExportQuery, GoroutinesQuery, HoldersExportQuery, TraceQuery } from './queries';
import { matchingSites, traceIn } from './trace';

export interface ExportedFile {
  name: string;
  type: string;
  body: Uint8Array | string;
}

const CSV_TYPE = 'text/csv; charset=utf-8';

function baseName({ target, base }: LoadedSides): string {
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

function tableCsv(sides: LoadedSides, query: ExportQuery): string {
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

export async function exportHolders(
  store: Store,
  query: HoldersExportQuery,
): Promise<ExportedFile> {
  const sides = await loadSides(store, query);
  const captures = capturesOf(sides);
  if (query.format === 'json') {
    const name = `${baseName({ target: sides.target })}.json`;
    return { name, type: 'application/json', body: JSON.stringify(captures.target) };
  }
  const { table } = query;
  const rows = matchingRows(captures, query).map(({ key, holder, frame, ...amounts }) => ({
    ...(table === 'paths' && { path: holder?.path }),
    ...(table === 'sites' && frame),
    ...(table === 'types' && { type: key }),
    bytes: Math.round(amounts.bytes),
    objects: Math.round(amounts.objects),
    ...(sides.base && {
      base_bytes: Math.round(amounts.baseBytes),
      base_objects: Math.round(amounts.baseObjects),
      bytes_change: Math.round(amounts.bytes - amounts.baseBytes),
    }),
    ...(holder && {
      type: holder.type,
      total_bytes: holder.totalBytes,
      retained_bytes: holder.retainedBytes,
      shared: String(holder.shared),
      guess: String(holder.guess),
      container: holder.container?.kind,
      length: holder.container?.length,
      ...(sides.base && { base_length: holder.container?.baseLength }),
    }),
  }));
  const header = Object.keys(rows[0] ?? { bytes: 0, objects: 0 });
  const body = toCsv([header, ...rows.map((row) => Object.values(row))]);
  return { name: `${baseName(sides)}-${table}.csv`, type: CSV_TYPE, body };
}

export async function exportTrace(store: Store, query: TraceQuery): Promise<ExportedFile> {
  const sides = await loadSides(store, { target: query.target });
  const header = [
    ...['function', 'kind', 'created_by', 'file', 'line', 'through', 'started', 'ended', 'alive'],
    ...['median_life_ms', 'longest_life_ms', 'state', 'waiting_at', 'last_woken_by', 'verdict'],
  ];
  const rows = matchingSites(traceIn(sides.target.snapshot), query).map((row) => {
    const { entry, creator, via, lifetimes, survivors, lastWake } = row;
    return [
      ...[entry?.function, row.kind, creator?.function, creator?.file, creator?.line],
      ...[via && frameWords(via), row.started, row.ended, row.alive],
      ...[lifetimes?.medianMs, lifetimes?.longestMs].map((ms) => ms && Number(ms.toPrecision(3))),
      ...[survivors?.state, survivors?.frame && frameWords(survivors.frame)],
      ...[lastWake && wakerWords(lastWake.by, lastWake.frame), row.verdict],
    ];
  });
  return { name: `${baseName(sides)}-sites.csv`, type: CSV_TYPE, body: toCsv([header, ...rows]) };
}

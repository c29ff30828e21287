/** What a view keeps of source when it is saved. A share link is given this, and no file is read for it. */
import type { ListedFile, SourceListing } from '@/lib/model/listing';
import type { Finding } from '@/lib/model/report';
import type { SourceExcerpt, SourceGap } from '@/lib/model/source';
import { frameKey, type Frame } from '@/lib/profile/model';
import { listSavedSource } from '@/lib/store/investigations';
import type { Store } from '@/lib/store/store';

interface SavedFinding {
  serviceId: string;
  key: string;
  site: Frame;
  /** Whether its own page was saved, and not only a list that has it. */
  isOpen: boolean;
  fields: Partial<Finding>;
}

export interface SavedSource {
  findings: SavedFinding[];
  listings: { version: string; source: SourceExcerpt }[];
}

/** What source may change, and a list of findings shows. */
const HEADING = ['pattern', 'candidates', 'title'] as const;
/** What only a finding's own page shows. The sentences may quote code. */
const DETAIL = [
  ...(['seen', 'leads', 'code', 'sourceGaps'] as const),
  ...(['source', 'callerSource', 'creatorSource', 'factSources'] as const),
];

export function keptOfFinding(
  serviceId: string,
  finding: Finding,
  isOpen: boolean,
): SavedFinding | undefined {
  const { key, site, source, callerSource, creatorSource, code, sourceGaps } = finding;
  if (!site || !(source ?? callerSource ?? creatorSource ?? code)) return undefined;
  // What was pending or had failed then means nothing to a later reader.
  const shown = {
    ...finding,
    sourceGaps: sourceGaps?.filter(({ reason }) => reason === 'mismatch'),
  };
  const kept = isOpen ? [...HEADING, ...DETAIL] : HEADING;
  return {
    serviceId,
    key,
    site,
    isOpen,
    fields: Object.fromEntries(kept.map((name) => [name, shown[name]])),
  };
}

export function keptOfListing({ version, files }: SourceListing): SavedSource['listings'] {
  return files.flatMap(({ source }) => (source ? { version, source } : []));
}

export async function loadSaved(store: Store, investigationId: string): Promise<SavedSource> {
  const views = (await listSavedSource(store, investigationId)).map(
    (json) => JSON.parse(json) as SavedSource,
  );
  return {
    findings: views.flatMap(({ findings }) => findings),
    listings: views.flatMap(({ listings }) => listings),
  };
}

const unsaved = (frame: Frame): SourceGap => ({
  frame,
  reason: 'unsaved',
  message: 'A share link shows only the code that was on screen when a view was saved.',
});

export function withSavedLines(
  { findings }: SavedSource,
  serviceId: string,
  finding: Finding,
): Finding {
  const { key, site } = finding;
  if (!site) return finding;
  const same = findings.filter(
    (each) =>
      each.serviceId === serviceId && each.key === key && frameKey(each.site) === frameKey(site),
  );
  const open = same.findLast(({ isOpen }) => isOpen);
  if (open) return { ...finding, ...open.fields };
  return { ...finding, ...same.at(-1)?.fields, sourceGaps: [unsaved(site)] };
}

export function savedLinesOf(
  { listings }: SavedSource,
  version: string,
  frame: Frame,
): Pick<ListedFile, 'source' | 'gap'> {
  const saved = listings.findLast(
    ({ source, ...each }) =>
      each.version === version &&
      source.frame.function === frame.function &&
      source.frame.file === frame.file &&
      source.lines.some(({ number }) => number === frame.line),
  );
  return saved ? { source: saved.source } : { gap: unsaved(frame) };
}

import type { Frame } from '@/lib/profile/model';
import type { ColorSpan, SourceExcerpt, SourceGap } from './source';

/** The parameter of a page's address that opens the chosen function's listing. */
export const LISTING_PARAM = 'list';

/** In a comparison, the target's less the base's. */
export interface LineValues {
  number: number;
  flat: number;
  cum: number;
}

/** The part of a function that lies in one file. */
export interface ListedFile {
  /** Its largest line. */
  frame: Frame;
  /** The lines that have samples, in order. */
  lines: LineValues[];
  /** The whole function. */
  source?: SourceExcerpt;
  gap?: SourceGap;
}

/** A function's values by line, as `go tool pprof -list` gives them. */
export interface SourceListing {
  service: string;
  /** Of the snapshot whose source is shown. */
  version: string;
  type: string;
  unit: string;
  isComparison: boolean;
  /** The values come from several builds, in which one line number may be different code. */
  mixesBuilds: boolean;
  /** Empty when the data does not hold the function. */
  files: ListedFile[];
}

export const MIXED_BUILDS =
  'These values are from several builds, and are matched by line number. Code that moved has values on two lines.';

export interface ListingRow extends LineValues {
  text?: string;
  colors?: ColorSpan[];
}

/** Each line of the source with its values. A line with values and no source is a row too. */
export function listingRows({ lines, source }: ListedFile): ListingRow[] {
  const rows = new Map<number, ListingRow>(
    source?.lines.map((line, i) => [
      line.number,
      { ...line, colors: source.colors?.[i], flat: 0, cum: 0 },
    ]),
  );
  for (const line of lines) rows.set(line.number, { ...rows.get(line.number), ...line });
  return [...rows.values()].sort((a, b) => a.number - b.number);
}

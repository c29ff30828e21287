import type { z } from 'zod';
import type { ColorSpan } from './source';
import type { lineValuesSchema, listedFileSchema, sourceListingSchema } from './schemas/source';

/** The parameter of a page's address that opens the chosen function's listing. */
export const LISTING_PARAM = 'list';

export type LineValues = z.infer<typeof lineValuesSchema>;
export type ListedFile = z.infer<typeof listedFileSchema>;
export type SourceListing = z.infer<typeof sourceListingSchema>;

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

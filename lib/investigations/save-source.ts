import { ZodError } from 'zod';
import { LISTING_PARAM, type SourceListing } from '@/lib/model/listing';
import type { TaskContext } from '@/lib/platform/task';
import { formatSelection } from '@/lib/profile/series/selection';
import { listingView } from '@/lib/source/listing';
import { keptOfFinding, keptOfListing, type SavedSource } from '@/lib/source/saved';
import type { NewView } from '@/lib/store/investigations';
import { isUserError } from '@/lib/util/errors';
import { aboutView } from '@/lib/views/about';
import { functionQuery, sidesQuery } from '@/lib/views/queries';
import { stacksQuery } from '@/lib/views/settings';
import { parsePagePath } from './freeze';
import { savedFindings, type ViewAddress } from './saved-findings';
import { asSent, settingsOf, sidesOf } from './saved-settings';

/** The view with the lines of code that its page shows now, and no others. */
export async function withSavedSource(context: TaskContext, view: NewView): Promise<NewView> {
  const address = { path: view.path, selections: view.selections.map(formatSelection) };
  try {
    const [judged, listing] = [
      await savedFindings(context, address),
      await savedListing(context, address),
    ];
    const source: SavedSource = {
      findings:
        judged?.all.flatMap(
          (each) => keptOfFinding(judged.serviceId, each, each === judged.shown) ?? [],
        ) ?? [],
      listings: listing ? keptOfListing(listing) : [],
    };
    const isEmpty = source.findings.length + source.listings.length === 0;
    return isEmpty ? view : { ...view, source: JSON.stringify(source) };
  } catch (error) {
    // A page that shows an error shows no code, and may still be saved.
    if (isUserError(error) || error instanceof ZodError) return view;
    throw error;
  }
}

/** The annotated listing, if the view has it open. */
export async function savedListing(
  context: TaskContext,
  address: ViewAddress,
  sharedBy?: string,
): Promise<SourceListing | undefined> {
  const [sides, view] = [sidesOf(address), settingsOf(address)];
  const isOpen = parsePagePath(address.path).searchParams.get(LISTING_PARAM) === 'true';
  if (!sides || !isOpen || !view.fn) return undefined;
  const about = await aboutView(context.store, { ...sidesQuery.parse(sides), readOnly: true });
  const query = functionQuery.parse(
    asSent({ ...stacksQuery(view, { sides, about }), fn: view.fn }),
  );
  return listingView(context, { ...query, sharedBy });
}

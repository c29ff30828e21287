import { isUserError, UserError } from '@/lib/util/errors';
import type { Network } from '@/lib/platform/outbound/network';
import {
  deleteFileDiscoveries,
  recordRefresh,
  type Discovery,
} from '@/lib/store/polling/discoveries';
import { parseJsonAsText } from '../documents';
import { openCredentials } from '../polling/credentials';
import { withEndpoint } from '../polling/endpoint';
import { discoverByDns } from './dns';
import { discoverByFiles } from './files';
import { readGroups } from './groups';
import type {
  DiscoveryCredentials,
  DiscoveryOptions,
  DiscoveryType,
  DiscoveredList,
} from './options';
import { saveDiscovery, syncTargets, type SyncContext } from './sync';
import { readTargetsFile } from './targets-file';

const DOCUMENT_BYTES = 16 * 1024 * 1024;
const MOST_PROBLEMS = 5;

export interface RefreshContext extends SyncContext {
  allowList: string[];
  network: Network;
  signal?: AbortSignal;
}

type Lister = (
  context: RefreshContext,
  discovery: Discovery,
  options: DiscoveryOptions,
) => Promise<DiscoveredList>;

/** A cluster is watched, not read again and again. */
type ListedType = Exclude<DiscoveryType, 'kubernetes'>;

const LISTERS: Record<ListedType, Lister> = {
  dns: async ({ network }, { source }) => ({
    found: await discoverByDns(source, network),
    problems: [],
  }),
  fileSd: (_, { source }, options) => discoverByFiles(source, options),
  httpSd: async (context, discovery, options) =>
    readGroups(await fetchDocument(context, discovery), options),
  file: async (context, { id, source }) => {
    const { found, discoveries } = await readTargetsFile(source);
    const kept = [id];
    for (const declared of discoveries)
      kept.push((await saveDiscovery(context, declared, true)).id);
    await deleteFileDiscoveries(context.store, kept);
    return { found, problems: [] };
  },
};

export function refreshDiscovery(
  context: RefreshContext,
  discovery: Discovery,
): Promise<string | null> {
  const options = JSON.parse(discovery.options) as DiscoveryOptions;
  const lister = LISTERS[discovery.type as ListedType];
  return applyListing(context, discovery, () => lister(context, discovery, options));
}

/** When the list cannot be read, its targets stay. Gives what is wrong, if anything. */
export async function applyListing(
  context: SyncContext,
  discovery: Discovery,
  list: () => Promise<DiscoveredList>,
): Promise<string | null> {
  let problems: string[];
  try {
    const listing = await list();
    problems = [...(await syncTargets(context, discovery, listing)), ...listing.problems];
  } catch (error) {
    if (!isUserError(error)) throw error;
    problems = [error.message];
  }
  const lastError = [...new Set(problems)].slice(0, MOST_PROBLEMS).join(' ') || null;
  await recordRefresh(context.store, discovery.id, lastError);
  return lastError;
}

async function fetchDocument(context: RefreshContext, discovery: Discovery): Promise<unknown> {
  const { secrets, allowList, network, signal } = context;
  const { source: url } = discovery;
  const { document = {} } = openCredentials<DiscoveryCredentials>(secrets, discovery.credentials);
  const body = await withEndpoint(
    { url, options: {}, credentials: document },
    { allowList, network, signal, maxBytes: DOCUMENT_BYTES },
    (endpoint) => endpoint.get(url),
  );
  try {
    return parseJsonAsText(body.toString());
  } catch {
    throw new UserError('target_failed', `${url} answered with something other than JSON.`);
  }
}

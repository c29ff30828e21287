/* eslint-disable no-restricted-properties -- It only filters the writes of others. */
function keyOf(pathname: string, search: string | URLSearchParams): string {
  return `${pathname}?${new URLSearchParams(search)}`;
}

/**
 * Next.js writes an address to history again once it has drawn the page for it. If the user has
 * changed another setting by then, that would undo the change. This keeps the newer address.
 * Call the function that it returns with each new query, just before the query is written.
 */
export function guardHistory(
  entries: Pick<History, 'replaceState'>,
  current: Pick<Location, 'href' | 'pathname' | 'search'>,
): (query: URLSearchParams) => URLSearchParams {
  const outdated = new Set<string>();
  const replace = entries.replaceState.bind(entries);
  entries.replaceState = (state, unused, url) => {
    const { pathname, search } = new URL(url ?? '', current.href);
    const key = keyOf(pathname, search);
    // Next.js has caught up, so an older address can now only be meant.
    if (key === keyOf(current.pathname, current.search)) outdated.clear();
    replace(state, unused, outdated.has(key) ? current.href : url);
  };
  return (query) => {
    outdated.add(keyOf(current.pathname, current.search));
    outdated.delete(keyOf(current.pathname, query));
    return query;
  };
}

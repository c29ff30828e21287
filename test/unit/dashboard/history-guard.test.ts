import { expect, test } from 'vitest';
import { guardHistory } from '@/components/ui/history-guard';

function tab() {
  const location = new URL('http://localhost/explore');
  const go = (url: string | URL) => void (location.href = new URL(url, location).href);
  const history = { replaceState: (_: unknown, __: string, url?: string | URL | null) => go(url!) };
  const noteQuery = guardHistory(history, location);
  const replace = (query: string) => history.replaceState(null, '', `/explore?${query}`);
  return {
    location,
    replace,
    choose(query: string, how: 'push' | 'replace' = 'push') {
      noteQuery(new URLSearchParams(query));
      if (how === 'push') go(`?${query}`);
      else replace(query);
    },
  };
}

test.each(['push', 'replace'] as const)('a late draw does not undo a later %s', (how) => {
  const { location, choose, replace } = tab();
  choose('from=09:00', how);
  choose('from=09:00&version=v2', how);
  replace('from=09%3A00');
  expect(location.search).toBe('?from=09:00&version=v2');
});

test('a user can go back to an earlier setting at once', () => {
  const { location, choose } = tab();
  for (const query of ['tab=a', 'tab=b', 'tab=a']) choose(query, 'replace');
  expect(location.search).toBe('?tab=a');
});

test('once the newest address is drawn, the router may replace it with any other', () => {
  const { location, choose, replace } = tab();
  choose('tab=a');
  choose('tab=b');
  replace('tab=b');
  replace('tab=a');
  expect(location.search).toBe('?tab=a');
});

'use client';

import { X } from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { Button } from '@/components/ui/button';
import { SearchInput, Segmented, Select } from '@/components/ui/fields';
import { KIND_INFO, type Tab } from '@/lib/profile/kinds';
import { tabOf } from '@/lib/views/settings';
import { useViewedData, useView } from './view-state';
import styles from './view.module.css';

const TAB_LABELS: Record<Tab, string> = {
  goroutines: 'Goroutines',
  holders: 'Holders',
  trace: 'Goroutines',
  flame: 'Flame graph',
};

/** The controls that all tabs have, around a tab's own. */
export function Toolbar({ children }: { children: ReactNode }): ReactNode {
  const { about } = useViewedData();
  const [view, setView] = useView();
  const { tabs } = KIND_INFO[about.kind];
  const search = useRef<HTMLInputElement>(null);
  useEffect(() => {
    function focusSearch(event: KeyboardEvent): void {
      const typing = (event.target as Element).closest(
        'input:not([type=radio]), textarea, [role=dialog]',
      );
      if (event.key !== '/' || event.ctrlKey || event.metaKey || typing) return;
      event.preventDefault();
      search.current?.select();
    }
    addEventListener('keydown', focusSearch);
    return () => removeEventListener('keydown', focusSearch);
  }, []);

  return (
    <div className="row">
      {tabs.length > 1 && (
        <Segmented
          label="View"
          value={tabOf(view, about)}
          options={tabs.map((value) => ({ value, label: TAB_LABELS[value] }))}
          onChange={(tab) => setView({ tab, reverse: null, rows: null })}
        />
      )}
      <SearchInput
        ref={search}
        label={about.kind === 'holders' ? 'Search' : 'Search functions and files'}
        value={view.search}
        // One search is one step back, however many pauses it was typed with.
        onChange={(text) =>
          setView({ search: text }, { history: view.search && text ? 'replace' : 'push' })
        }
      />
      {children}
      <LabelPicker />
      <FilterChips />
    </div>
  );
}

function LabelPicker(): ReactNode {
  const { labels } = useViewedData().about;
  const [view, setView] = useView();
  if (labels.length === 0) return null;
  const pairs = labels.flatMap(({ key, values }) => values.map((value) => `${key}=${value}`));
  const choices = pairs.filter((pair) => !view.label.includes(pair)).slice(0, 2000);
  return (
    <Select
      aria-label="Filter by label"
      className={styles.labelPicker}
      value=""
      options={[
        { value: '', label: 'Label…' },
        ...choices.map((value) => ({ value, label: value })),
      ]}
      onChange={(pair) => pair && setView({ label: [...view.label, pair] })}
    />
  );
}

function FilterChips(): ReactNode {
  const { about } = useViewedData();
  const [view, setView] = useView();
  const patterns = tabOf(view, about) === 'flame' ? (['focus', 'ignore', 'hide'] as const) : [];
  const chips = [
    ...patterns
      .filter((name) => view[name])
      .map((name) => ({ text: `${name}: ${view[name]}`, change: { [name]: null } })),
    ...view.label.map((pair) => ({
      text: pair,
      change: { label: view.label.filter((other) => other !== pair) },
    })),
  ];
  return chips.map(({ text, change }) => (
    <Button
      key={text}
      small
      className={styles.chip}
      title={text}
      aria-label={`Remove the filter ${text}`}
      onClick={() => setView(change)}
    >
      <span className="truncate mono">{text}</span>
      <X />
    </Button>
  ));
}

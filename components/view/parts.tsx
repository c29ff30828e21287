'use client';

import type { ReactNode } from 'react';
import type { ApiResult } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { classes } from '@/components/ui/classes';
import { EmptyState, ErrorState, Loading } from '@/components/ui/states';
import { formatChange, formatCount } from '@/lib/util/display';
import { useView } from './view-state';
import styles from './view.module.css';

export function Change({ value, unit }: { value: number; unit: string }): ReactNode {
  // Normalising leaves dust where nothing changed.
  const change = Math.abs(value) < 1e-6 ? 0 : value;
  const tone = change > 0 ? 'grew' : change < 0 ? 'shrank' : 'muted';
  return <span className={`number ${tone}`}>{formatChange(change, unit)}</span>;
}

/** Like `Loaded`, but never leaves an answer to another question on screen after a failure. */
export function Answer<T>(props: {
  result: ApiResult<T>;
  className?: string;
  children: (data: T) => ReactNode;
}): ReactNode {
  const { data, error, isLoading, mutate } = props.result;
  return (
    <div className={classes(styles.answer, props.className)} aria-busy={isLoading}>
      {error ? (
        <ErrorState error={error} retry={() => void mutate()} />
      ) : data === undefined ? (
        <Loading />
      ) : (
        props.children(data)
      )}
    </div>
  );
}

/** Makes a table's row selectable. `depth` indents it. */
export function RowButton(props: {
  selected: boolean;
  depth?: number;
  onClick: () => void;
  children: ReactNode;
}): ReactNode {
  return (
    <button
      type="button"
      className={styles.rowButton}
      style={props.depth ? { paddingLeft: props.depth * 14 } : undefined}
      aria-pressed={props.selected}
      onClick={props.onClick}
      onKeyDown={(event) => {
        const row = event.currentTarget.closest('tr');
        const steps = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling };
        const next = steps[event.key as keyof typeof steps]?.querySelector('button');
        if (!next) return;
        event.preventDefault();
        next.focus();
      }}
    >
      {props.children}
    </button>
  );
}

export function MoreRows({ shown, count }: { shown: number; count: number }): ReactNode {
  const [view, setView] = useView();
  if (shown >= count) return null;
  return (
    <div className={styles.footer}>
      {formatCount(shown)} of {formatCount(count)}
      {shown >= view.rows && (
        <Button small onClick={() => setView({ rows: view.rows + 400 }, { history: 'replace' })}>
          Show more
        </Button>
      )}
    </div>
  );
}

const NO_FILTERS = {
  ...{ search: null, label: null, focus: null, ignore: null, hide: null },
  ...{ site: null, state: null, wait: null, hideRuntime: null, tree: null, zoom: null },
};

/** `advice` is for data that is empty with no filter on. */
export function NoMatch({ advice }: { advice: string }): ReactNode {
  const [view, setView] = useView();
  const { search, label, focus, ignore, hide, state, wait, hideRuntime, tree } = view;
  const filters = [search, view.site, label.length, focus, ignore, hide, state, wait, hideRuntime];
  if (!filters.some(Boolean) && !tree.startsWith('calle')) {
    return <EmptyState title="Nothing here">{advice}</EmptyState>;
  }
  return (
    <EmptyState
      title="Nothing matches"
      actions={<Button onClick={() => setView(NO_FILTERS)}>Clear the filters</Button>}
    />
  );
}

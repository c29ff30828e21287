'use client';

import { X } from 'lucide-react';
import { parseAsBoolean, useQueryState } from 'nuqs';
import type { ReactNode } from 'react';
import { FunctionName } from '@/components/source/function-name';
import { SourceLink } from '@/components/source/source-link';
import { Button, IconButton } from '@/components/ui/button';
import { CopyButton } from '@/components/ui/copy-button';
import { Facts } from '@/components/ui/page';
import { ErrorNotice } from '@/components/ui/states';
import { HistoryChart } from '@/components/view/history-chart';
import { Change } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import { useSource, useViewedData, useView } from '@/components/view/view-state';
import { formatPercent, formatValue } from '@/lib/util/display';
import { LISTING_PARAM } from '@/lib/model/listing';
import { packageOf } from '@/lib/profile/origin';
import { stacksQuery } from '@/lib/views/settings';
import type { FunctionView } from '@/lib/views/stacks';
import styles from './flame.module.css';
import { FunctionListing } from './listing';

/** A pattern for this function alone, and not its closures or others that start alike. */
function exactly(name: string): string {
  const escape = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  // Type arguments can run to kilobytes, which no pattern may.
  return `^${name
    .split(/\[.*\]/)
    .map(escape)
    .join('\\[.*\\]')}$`;
}

export function FunctionDrawer(): ReactNode {
  const viewed = useViewedData();
  const { about } = viewed;
  const [view, setView] = useView();
  const { fn } = view;
  const [isListing, setListing] = useQueryState(LISTING_PARAM, parseAsBoolean.withDefault(false));
  const query = { ...stacksQuery(view, viewed), fn };
  const { data, error } = useViewApi('function', query, false);
  // It waits its turn, so that the slowest request does not hold up the graph.
  const over = data && !isListing && about.history;
  const history = useViewApi('function/history', over ? { ...query, over } : null, false);
  const tree = view.tree.startsWith('calle') ? null : view.tree;
  const close = { fn: null, tree, zoom: tree ? view.zoom : null };

  const treeButton = (kind: 'callers' | 'callees', label: string): ReactNode => (
    <Button
      small
      aria-pressed={view.tree === kind}
      onClick={() => setView({ tree: view.tree === kind ? null : kind, zoom: null })}
    >
      {label}
    </Button>
  );
  return (
    <section aria-label="Chosen function" className={styles.drawer}>
      <div className={styles.drawerHeader}>
        <h2 className="truncate">
          <FunctionName name={fn} />
        </h2>
        <CopyButton
          small
          iconOnly
          label="Copy the full name"
          text={data?.lines[0]?.frame.function ?? fn}
        />
        <span className="truncate muted mono wide-only">{packageOf(fn)}</span>
        <div className="row push">
          <Button
            small
            aria-pressed={isListing}
            title="Its code, with values by line"
            onClick={() => setListing(!isListing)}
          >
            Code
          </Button>
          {treeButton('callers', 'Callers')}
          {treeButton('callees', 'Callees')}
          <Button
            small
            title="Keep only the stacks through it"
            onClick={() => setView({ focus: exactly(fn), zoom: null })}
          >
            Focus
          </Button>
          <Button
            small
            title="Take it out of every stack"
            onClick={() =>
              setView({
                ...close,
                zoom: null,
                hide: [view.hide, exactly(fn)].filter(Boolean).join('|'),
              })
            }
          >
            Hide
          </Button>
          <IconButton small label="Close" icon={<X />} onClick={() => setView(close)} />
        </div>
      </div>
      <ErrorNotice error={error ?? history.error} />
      {isListing ? (
        <FunctionListing query={query} />
      ) : (
        <div className={styles.drawerBody}>
          {data && <Figures data={data} compared={!!about.base} />}
          {data && history.data && (
            <HistoryChart
              history={history.data}
              seriesKey={fn}
              unit={data.unit}
              view={{ fn, type: view.type, tab: 'flame' }}
            />
          )}
          {!about.history && !about.readOnly && (
            <p className="muted">Add more snapshots to see its history.</p>
          )}
        </div>
      )}
    </section>
  );
}

function Figures({ data, compared }: { data: FunctionView; compared: boolean }): ReactNode {
  const source = useSource();
  const { unit, total, lines } = data;
  if (lines.length === 0)
    return <p className="muted">This function is not in this data, or a filter hides it.</p>;
  const figure = (value: number, base: number): ReactNode =>
    compared ? (
      <>
        <Change value={value - base} unit={unit} />{' '}
        <span className="muted">
          ({formatValue(base, unit)} to {formatValue(value, unit)})
        </span>
      </>
    ) : (
      <>
        {formatValue(value, unit)} <span className="muted">({formatPercent(value / total)})</span>
      </>
    );
  return (
    <>
      <Facts
        items={[
          ['Flat', figure(data.flat, data.baseFlat)],
          ['Cumulative', figure(data.cum, data.baseCum)],
        ]}
      />
      <div role="group" aria-label="Lines" tabIndex={0} className={styles.lines}>
        <span className="muted">Cumulative by line</span>
        {lines.map(({ key, frame, cum, baseCum }) => (
          <div key={key}>
            <SourceLink frame={frame} {...source} />
            {compared ? (
              <Change value={cum - baseCum} unit={unit} />
            ) : (
              <span className="number">{formatValue(cum, unit)}</span>
            )}
          </div>
        ))}
      </div>
    </>
  );
}

'use client';

import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import { classes } from '@/components/ui/classes';
import { Card } from '@/components/ui/page';
import { EmptyState, ErrorState, Loading } from '@/components/ui/states';
import { Table } from '@/components/ui/table';
import { MoreRows, NoMatch, RowButton } from '@/components/view/parts';
import { Toolbar } from '@/components/view/toolbar';
import { useViewApi } from '@/components/view/use-view-api';
import { useViewedData, useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import type { TraceOrder } from '@/lib/trace/rows';
import { formatCount, plural } from '@/lib/util/display';
import { pageQuery, traceQuery } from '@/lib/views/settings';
import type { TraceView, TraceViewRow } from '@/lib/views/schemas/trace';
import { siteColumns, VERDICT_TONES } from './site-columns';
import { SitePanel } from './site-panel';
import { TraceCharts } from './trace-charts';
import styles from './trace.module.css';

export function TraceTab(): ReactNode {
  const viewed = useViewedData();
  const [view] = useView();
  const { data, error, mutate } = useViewApi('trace', {
    ...traceQuery(view, viewed),
    ...pageQuery(view),
  });
  return (
    <>
      <Toolbar>{null}</Toolbar>
      {viewed.sides.base && (
        <Notice>
          This tab shows only the target trace. The flame graph compares the two traces.
        </Notice>
      )}
      {error ? (
        <ErrorState error={error} retry={() => void mutate()} />
      ) : data ? (
        <Trace data={data} />
      ) : (
        <Loading />
      )}
    </>
  );
}

function Trace({ data }: { data: TraceView }): ReactNode {
  const { verdict, headline, chosen } = data;
  return (
    <>
      <Notice tone={verdict ? VERDICT_TONES[verdict] : 'neutral'}>{headline}</Notice>
      <div className={classes(layout.split, styles.sites)}>
        <Card flush className={layout.pane}>
          <Sites data={data} />
        </Card>
        <Card flush className={layout.pane}>
          {chosen ? (
            <SitePanel key={chosen.key} site={chosen} />
          ) : (
            <EmptyState title="No row is chosen">Choose a row of the table.</EmptyState>
          )}
        </Card>
      </div>
      <TraceCharts data={data} />
    </>
  );
}

function Sites({ data }: { data: TraceView }): ReactNode {
  const [view, setView] = useView();
  const { rows, rowCount, sitesLeftOut, totals, chosen } = data;
  if (rowCount === 0) return <NoMatch advice="The trace shows no goroutines." />;
  const isSelected = (row: TraceViewRow): boolean => row.key === chosen?.key;
  const button = (row: TraceViewRow, name: ReactNode): ReactNode => (
    <RowButton selected={isSelected(row)} onClick={() => setView({ key: String(row.key) })}>
      {name}
    </RowButton>
  );
  return (
    <>
      <div role="status" className={styles.header}>
        <strong>
          {plural(totals.started, 'goroutine')} started and {formatCount(totals.ended)} ended.
        </strong>{' '}
        <span className="muted">
          The goroutine count went from {formatCount(totals.earlier)} to {formatCount(totals.alive)}
          .
          {sitesLeftOut > 0 &&
            ` ${plural(sitesLeftOut, 'small site is', 'small sites are')} only in the flame graph.`}
        </span>
      </div>
      <Table
        dense
        label="Creation stacks"
        columns={siteColumns(button)}
        rows={rows}
        rowKey={(row) => String(row.key)}
        isSelected={isSelected}
        sort={{ key: view.figure, descending: !view.reverse }}
        onSort={({ key, descending }) =>
          setView({ figure: key as TraceOrder, reverse: !descending })
        }
      />
      <MoreRows shown={rows.length} count={rowCount} />
    </>
  );
}

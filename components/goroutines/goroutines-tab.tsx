'use client';

import type { ReactNode } from 'react';
import { classes } from '@/components/ui/classes';
import { Checkbox, Segmented, Select } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { Answer, Change, NoMatch } from '@/components/view/parts';
import { Toolbar } from '@/components/view/toolbar';
import { useViewApi } from '@/components/view/use-view-api';
import { useViewedData, useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import { formatCount, formatDuration, plural } from '@/lib/util/display';
import { WAIT_BOUNDS_MINUTES } from '@/lib/profile/goroutines/groups';
import type { GoroutinesView } from '@/lib/views/goroutines';
import { goroutineFilterQuery, groupingOf, orderOf, pageQuery } from '@/lib/views/settings';
import { FamilyTable } from './family-table';
import { GroupPanel } from './group-panel';
import { GroupTable } from './group-table';
import styles from './goroutines.module.css';

const GROUPINGS = [
  { value: 'stack', label: 'By stack' },
  { value: 'functions', label: 'By stack, no lines' },
  { value: 'site', label: 'By site' },
  { value: 'creator', label: 'By creator' },
  { value: 'state', label: 'By state' },
];
const LAYOUTS = [
  { value: 'list', label: 'List' },
  { value: 'tree', label: 'Parents and children' },
] as const;

export function GoroutinesTab(): ReactNode {
  const viewed = useViewedData();
  const { about } = viewed;
  const [view, setView] = useView();
  const order = orderOf(view, about);
  const query = { ...goroutineFilterQuery(view, viewed), ...pageQuery(view), sort: order };
  const result = useViewApi('goroutines', query);
  const { data, isLoading } = result;
  const key = view.key ?? data?.groups[0]?.key;
  const unlisted = data?.groups.some((group) => group.key === view.key) ? null : view.key;
  // It waits for the list, so that the slowest request does not hold that up.
  const wanted = data && !isLoading && about.history;
  const trend = useViewApi(
    'goroutines/history',
    wanted ? { ...query, over: about.history, key: unlisted } : null,
  );
  const history = about.history && !trend.error ? trend.data : undefined;
  return (
    <>
      <Toolbar>
        <Filters data={data} />
      </Toolbar>
      <div className={classes(layout.split, layout.even)}>
        <Card flush className={layout.pane}>
          <div className={styles.header}>
            <span role="status">{data && <Totals data={data} />}</span>
            {(data?.hasWaits || view.family) && (
              <Segmented
                label="Layout"
                value={view.family ? 'tree' : 'list'}
                options={LAYOUTS}
                onChange={(value) => setView({ family: value === 'tree' })}
              />
            )}
          </div>
          {view.family ? (
            <FamilyTable selected={key} />
          ) : (
            <Answer result={result}>
              {(groups) =>
                groups.groupCount === 0 ? (
                  <NoMatch advice="The snapshot lists no goroutines." />
                ) : (
                  <GroupTable data={groups} history={history} order={order} selected={key} />
                )
              }
            </Answer>
          )}
        </Card>
        <Card flush className={classes(layout.pane, styles.detail)}>
          {key !== undefined && <GroupPanel groupKey={key} history={history} />}
        </Card>
      </div>
    </>
  );
}

function Totals({ data }: { data: GoroutinesView }): ReactNode {
  const { about } = useViewedData();
  const { total, baseTotal, unfiltered, groupCount } = data;
  return (
    <>
      <strong>
        {total < unfiltered && `${formatCount(total)} of `}
        {plural(unfiltered, 'goroutine')}
        {about.target.count > 1 && ' on average'}
      </strong>{' '}
      {about.base && (
        <>
          (<Change value={total - baseTotal} unit="count" />){' '}
        </>
      )}
      <span className="muted">in {plural(groupCount, 'group')}</span>
    </>
  );
}

function Filters({ data }: { data: GoroutinesView | undefined }): ReactNode {
  const { about } = useViewedData();
  const [view, setView] = useView();
  const labels = about.labels.map(({ key }) => ({
    value: `label:${key}`,
    label: `By label ${key}`,
  }));
  const states = (data?.states ?? []).map(({ name, count }) => ({
    value: name,
    label: `${name} (${formatCount(count)})`,
  }));
  if (view.state && !states.some(({ value }) => value === view.state))
    states.push({ value: view.state, label: view.state });
  const waits = [...new Set([...WAIT_BOUNDS_MINUTES, view.wait])].map((minutes) => ({
    value: String(minutes),
    label: minutes ? `Waiting ${formatDuration(minutes * 60_000)} or more` : 'Any wait',
  }));
  return (
    <>
      <Select
        aria-label="Group"
        className={styles.select}
        value={groupingOf(view, about)}
        options={[...GROUPINGS, ...labels]}
        onChange={(group) => setView({ group, key: null })}
      />
      <Select
        aria-label="State"
        className={styles.select}
        value={view.state}
        options={[{ value: '', label: 'Any state' }, ...states]}
        onChange={(state) => setView({ state, key: null })}
      />
      {(data?.hasWaits || view.wait > 0) && (
        <Select
          aria-label="Wait"
          className={styles.select}
          value={String(view.wait)}
          options={waits}
          onChange={(wait) => setView({ wait: Number(wait), key: null })}
        />
      )}
      <Checkbox
        label="Hide the runtime's own"
        checked={view.hideRuntime}
        onChange={(hideRuntime) => setView({ hideRuntime })}
      />
    </>
  );
}

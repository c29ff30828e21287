'use client';

import type { ReactNode } from 'react';
import { StackTrace } from '@/components/source/stack-trace';
import { Badge } from '@/components/ui/badge';
import { CopyButton } from '@/components/ui/copy-button';
import { Segmented } from '@/components/ui/fields';
import { Facts } from '@/components/ui/page';
import { EmptyState } from '@/components/ui/states';
import { HistoryChart } from '@/components/view/history-chart';
import { Answer } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import { useSource, useViewedData, useView } from '@/components/view/view-state';
import { formatCount, formatDuration, formatWait, plural } from '@/lib/util/display';
import { WAIT_BOUNDS_MINUTES, type Tally } from '@/lib/profile/goroutines/groups';
import type { Query } from '@/lib/util/url';
import type { GroupDetail } from '@/lib/views/goroutines';
import type { HistoryView } from '@/lib/views/history';
import { goroutineFilterQuery, groupingOf } from '@/lib/views/settings';
import { ChangeBadge, GroupName } from './group-table';
import styles from './goroutines.module.css';

const MODES = [
  { value: 'stack', label: 'Stack' },
  { value: 'raw', label: 'Raw text' },
] as const;

export function GroupPanel({
  groupKey,
  history,
}: {
  groupKey: string;
  history?: HistoryView;
}): ReactNode {
  const viewed = useViewedData();
  const [view, setView] = useView();
  const query = { ...goroutineFilterQuery(view, viewed), key: groupKey };
  const result = useViewApi('goroutines/group', query);
  return (
    <Answer result={result}>
      {({ group }) =>
        group ? (
          <>
            <div className={styles.header}>
              <h2 className="truncate">
                <GroupName frame={group.frame} name={group.key} />
              </h2>
              <Segmented
                label="Detail"
                value={view.raw ? 'raw' : 'stack'}
                options={MODES}
                onChange={(mode) => setView({ raw: mode === 'raw' })}
              />
            </div>
            <div role="region" aria-label="Chosen group" tabIndex={0} className={styles.body}>
              {view.raw ? <RawText query={query} /> : <Detail group={group} history={history} />}
            </div>
          </>
        ) : (
          <EmptyState title="The chosen group is not here">
            Choose another group, or clear a filter.
          </EmptyState>
        )
      }
    </Answer>
  );
}

function Tallies({ tallies }: { tallies: Tally[] }): ReactNode {
  return (
    <span className={styles.tallies}>
      {tallies.map(({ name, count }) => (
        <Badge key={name} title={name}>
          {tallies.length > 1 ? `${formatCount(count)} × ${name}` : name}
        </Badge>
      ))}
    </span>
  );
}

function Detail({ group, history }: { group: GroupDetail; history?: HistoryView }): ReactNode {
  const { about } = useViewedData();
  const [view] = useView();
  const source = useSource();
  const { count, baseCount, stacks, stackCount, waits, labels } = group;
  const size = about.base ? (
    <>
      {formatCount(baseCount)} to {formatCount(count)} <ChangeBadge change={group.change} />
    </>
  ) : (
    formatCount(count)
  );
  return (
    <>
      <Facts
        items={[
          [about.target.count > 1 ? 'Goroutines, on average' : 'Goroutines', size],
          ['Proved leaked', group.leaked > 0 && formatCount(group.leaked)],
          ['Longest wait', formatWait(group.longestWaitMinutes)],
          ['State', <Tallies key="states" tallies={group.states} />],
          ['Labels', labels.length > 0 && <Tallies tallies={labels} />],
        ]}
      />
      {history && (
        <HistoryChart
          history={history}
          seriesKey={group.key}
          unit="count"
          view={{ key: group.key, group: groupingOf(view, about) }}
        />
      )}
      {waits && !!group.longestWaitMinutes && <Waits counts={waits} />}
      {stacks.map((stack, index) => (
        <div key={index}>
          {stackCount > 1 && <h3>{plural(stack.count, 'goroutine')}</h3>}
          <StackTrace
            frames={stack.frames}
            creator={stack.creator}
            highlight={group.frame}
            {...source}
          />
          {stack.depth > stack.frames.length && (
            <p className="muted">
              The raw text has the other {plural(stack.depth - stack.frames.length, 'frame')}.
            </p>
          )}
        </div>
      ))}
      {stackCount > stacks.length && (
        <p className="muted">
          And {plural(stackCount - stacks.length, 'smaller stack')}. Group by stack to see them all.
        </p>
      )}
    </>
  );
}

function Waits({ counts }: { counts: number[] }): ReactNode {
  const peak = Math.max(...counts);
  return (
    <figure className={styles.waits}>
      <figcaption className="muted">Time spent waiting</figcaption>
      <ol>
        {WAIT_BOUNDS_MINUTES.map((minutes, bar) => (
          <li key={minutes}>
            <span className="number">
              {counts[bar] > 0 ? (
                formatCount(counts[bar])
              ) : (
                <span className="visually-hidden">0</span>
              )}
            </span>
            <i style={{ height: counts[bar] && 2 + (36 * counts[bar]) / peak }} />
            <span className="muted">
              {minutes ? `${formatDuration(minutes * 60_000)}+` : '<1 min'}
            </span>
          </li>
        ))}
      </ol>
    </figure>
  );
}

function RawText({ query }: { query: Query }): ReactNode {
  const result = useViewApi('goroutines/text', query);
  return (
    <Answer result={result}>
      {({ blocks, blockCount, original }) => (
        <div className="stack">
          <div className="row">
            <span className="muted">
              {blocks.length < blockCount &&
                `The first ${blocks.length} of ${formatCount(blockCount)}. `}
              {original ? 'As in the file.' : 'Rebuilt from the stored stacks, without arguments.'}
            </span>
            <CopyButton small className="push" label="Copy" text={blocks.join('\n\n')} />
          </div>
          <pre tabIndex={0}>{blocks.join('\n\n')}</pre>
        </div>
      )}
    </Answer>
  );
}

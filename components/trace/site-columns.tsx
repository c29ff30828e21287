import type { ReactNode } from 'react';
import { FunctionName } from '@/components/source/function-name';
import { Badge } from '@/components/ui/badge';
import { classes } from '@/components/ui/classes';
import type { Column } from '@/components/ui/table';
import { entryWords, lineWords, startWords, wakerWords } from '@/lib/trace/words';
import { formatChange, formatCount, formatDuration, shortFunction } from '@/lib/util/display';
import type { TraceViewRow } from '@/lib/views/schemas/trace';
import styles from './trace.module.css';

export const VERDICT_TONES = { leak: 'danger', suspect: 'warning' } as const;

export function EntryName({ row: { entry, verdict } }: { row: TraceViewRow }): ReactNode {
  return (
    <span className={styles.name}>
      <span className="truncate">
        {entry ? <FunctionName name={entry.function} /> : entryWords(entry)}
      </span>
      {verdict && (
        <Badge tone={VERDICT_TONES[verdict]}>{verdict === 'leak' ? 'Leak' : 'Suspect'}</Badge>
      )}
    </span>
  );
}

function SiteName({ row }: { row: TraceViewRow }): ReactNode {
  const { kind, creator, via } = row;
  const start =
    creator && via
      ? `started at ${lineWords(creator)}, through ${lineWords(via)}`
      : `started ${startWords(kind, creator)}`;
  return (
    <span className={styles.lines}>
      <EntryName row={row} />
      <span className={classes('truncate', styles.small)} title={start}>
        {start}
      </span>
    </span>
  );
}

function TwoLines({ top, bottom }: { top: string; bottom?: string | null }): ReactNode {
  return (
    <span className={classes(styles.lines, styles.beside)} title={[top, bottom].join(' ').trim()}>
      <span className="truncate">{top}</span>
      {bottom && <span className={classes('truncate', styles.small)}>{bottom}</span>}
    </span>
  );
}

const figure = (key: string, header: string): Omit<Column<TraceViewRow>, 'cell'> => ({
  ...{ key, header },
  numeric: true,
  sortable: true,
});

/** `wrap` makes the name a button. */
export function siteColumns(
  wrap: (row: TraceViewRow, name: ReactNode) => ReactNode = (_, name) => name,
): Column<TraceViewRow>[] {
  return [
    {
      key: 'site',
      header: 'Goroutines',
      grow: true,
      cell: (row) => wrap(row, <SiteName row={row} />),
    },
    {
      ...figure('started', 'Started'),
      wideOnly: true,
      cell: ({ kind, started }) => (kind === 'earlier' ? '–' : formatCount(started)),
    },
    { ...figure('ended', 'Ended'), wideOnly: true, cell: ({ ended }) => formatCount(ended) },
    { ...figure('alive', 'Alive'), cell: ({ alive }) => formatCount(alive) },
    {
      ...figure('change', 'Change'),
      cell: ({ started, ended, verdict }) => (
        <span className={verdict ? 'grew' : 'muted'}>{formatChange(started - ended, 'count')}</span>
      ),
    },
    {
      ...figure('lifetime', 'Median life'),
      wideOnly: true,
      cell: ({ lifetimes }) => (lifetimes ? formatDuration(lifetimes.medianMs) : '–'),
    },
    {
      key: 'survivors',
      header: 'State at the end',
      wideOnly: true,
      cell: ({ survivors }) =>
        survivors && (
          <TwoLines top={survivors.state} bottom={survivors.frame && lineWords(survivors.frame)} />
        ),
    },
    {
      key: 'waker',
      header: 'Last woken by',
      wideOnly: true,
      cell: ({ lastWake }) => {
        if (!lastWake) return <span className="muted">nothing</span>;
        const { by, frame } = lastWake;
        if (!frame) return wakerWords(by, frame);
        return (
          <TwoLines
            top={shortFunction(frame.function).replace(/^.*\)\./, '')}
            bottom={lineWords(frame)}
          />
        );
      },
    },
  ];
}

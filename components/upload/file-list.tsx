'use client';

import { Pencil } from 'lucide-react';
import Link from 'next/link';
import { useState, type ReactNode } from 'react';
import { totalText } from '@/components/view/snapshot-words';
import { Badge } from '@/components/ui/badge';
import { Button, IconButton } from '@/components/ui/button';
import { Table, type Column } from '@/components/ui/table';
import { Time } from '@/components/ui/time';
import { kindLabel } from '@/lib/profile/kinds';
import { formatPercent, plural } from '@/lib/util/display';
import { snapshotLink } from '@/lib/model/links';
import { lastTimeOf, type UploadBatch, type UploadEntry } from './batch';
import { EntryDialog } from './correct-forms';
import styles from './upload.module.css';

const FIRST_ROWS = 15;
const MORE_ROWS = 200;
const MOST_WARNINGS = 5;

/** Times that did not come from inside the file are the ones that may need correcting. */
const TIME_SOURCES: Partial<Record<string, string>> = {
  name: 'from the name',
  file: 'file date',
  now: 'upload time',
  invented: 'spacing unknown',
  corrected: 'corrected',
  given: 'corrected',
};

function Result({ entry: { state, progress, snapshots } }: { entry: UploadEntry }): ReactNode {
  if (state === 'waiting') return <Badge>Waiting</Badge>;
  if (state === 'failed') return <Badge tone="danger">Failed</Badge>;
  if (state === 'sending') {
    return <Badge tone="accent">{progress < 1 ? formatPercent(progress) : 'Reading'}</Badge>;
  }
  if (snapshots.length === 0) return <Badge tone="ok">Used</Badge>;
  const isRepeat = snapshots.every(({ duplicate }) => duplicate);
  return isRepeat ? <Badge>Already stored</Badge> : <Badge tone="ok">Stored</Badge>;
}

function FileCell({
  entry: { path, error, warnings, snapshots },
}: {
  entry: UploadEntry;
}): ReactNode {
  const hidden = warnings.length - MOST_WARNINGS;
  return (
    <div className={styles.file}>
      {snapshots.length > 0 ? (
        <Link href={snapshotLink(snapshots[snapshots.length - 1].id)} prefetch={false}>
          {path}
        </Link>
      ) : (
        path
      )}
      {error && <p className={styles.error}>{error}</p>}
      {warnings.slice(0, MOST_WARNINGS).map((warning, i) => (
        <p key={i} className={styles.warning}>
          {warning}
        </p>
      ))}
      {hidden > 0 && <p className={styles.warning}>And {plural(hidden, 'more warning')}.</p>}
    </div>
  );
}

function labelText({ snapshots }: UploadEntry, key: 'instance' | 'version'): string | undefined {
  const values = [...new Set(snapshots.map((snapshot) => snapshot[key]))];
  return values.length > 1 ? plural(values.length, key) : values[0];
}

function contentText({ snapshots, named }: UploadEntry): string {
  if (named) return `Named the addresses of ${plural(named, 'snapshot')}`;
  const kinds = [...new Set(snapshots.map(({ kind }) => kindLabel(kind)))].join(', ');
  if (snapshots.length === 0) return '';
  if (snapshots.length === 1 && snapshots[0].kind === 'goroutine') return totalText(snapshots[0]);
  return `${kinds} · ${snapshots.length === 1 ? totalText(snapshots[0]) : plural(snapshots.length, 'snapshot')}`;
}

function TimeCell({ entry }: { entry: UploadEntry }): ReactNode {
  const last = entry.snapshots.at(-1);
  if (!last) return null;
  const source = TIME_SOURCES[last.timeSource];
  return (
    <>
      <Time value={lastTimeOf(entry)} /> {source && <span className="muted">({source})</span>}
    </>
  );
}

/** What needs a look comes first. */
function attention({ state, warnings }: UploadEntry): number {
  return state === 'failed' ? 3 : state === 'sending' ? 2 : Number(warnings.length > 0);
}

export function FileList({ batch }: { batch: UploadBatch }): ReactNode {
  const [count, setCount] = useState(FIRST_ROWS);
  const [editing, setEditing] = useState<UploadEntry | null>(null);
  const rows = batch.entries
    .map((entry, index) => ({ entry, index }))
    .sort((a, b) => attention(b.entry) - attention(a.entry));
  const labels = (['Instance', 'Version'] as const)
    .map((header) => ({ header, key: header.toLowerCase() as Lowercase<typeof header> }))
    .filter(({ key }) => batch.entries.some(({ snapshots }) => snapshots[0]?.[key]));
  const columns: Column<(typeof rows)[number]>[] = [
    { key: 'result', header: 'Result', cell: ({ entry }) => <Result entry={entry} /> },
    { key: 'file', header: 'File', grow: true, cell: ({ entry }) => <FileCell entry={entry} /> },
    { key: 'content', header: 'Content', wideOnly: true, cell: ({ entry }) => contentText(entry) },
    ...labels.map((column) => ({
      ...column,
      wideOnly: true,
      cell: ({ entry }: { entry: UploadEntry }) => labelText(entry, column.key),
    })),
    {
      key: 'time',
      header: 'Captured',
      wideOnly: true,
      cell: ({ entry }) => <TimeCell entry={entry} />,
    },
    {
      key: 'correct',
      header: 'Correct',
      hideHeader: true,
      cell: ({ entry }) =>
        entry.state === 'stored' &&
        entry.snapshots.length > 0 && (
          <IconButton
            small
            label={`Correct ${entry.path}`}
            icon={<Pencil />}
            disabled={batch.activity !== null}
            onClick={() => setEditing(entry)}
          />
        ),
    },
  ];
  return (
    <>
      <Table
        label="Files"
        columns={columns}
        rows={rows.slice(0, count)}
        rowKey={({ index }) => String(index)}
      />
      {rows.length > count && (
        <div className={styles.more}>
          <Button small onClick={() => setCount(count + MORE_ROWS)}>
            Show {plural(Math.min(MORE_ROWS, rows.length - count), 'more file')}
          </Button>
        </div>
      )}
      {editing && <EntryDialog entry={editing} onClose={() => setEditing(null)} />}
    </>
  );
}

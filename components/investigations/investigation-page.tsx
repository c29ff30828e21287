'use client';

import { ArrowUp, FileArchive, FileText, Pencil, Trash2 } from 'lucide-react';
import { useParams, useRouter } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { ShareButton } from '@/components/access/share-button';
import { apiUrl, request, useAction, useApi } from '@/components/ui/api';
import { Button, IconButton, LinkButton } from '@/components/ui/button';
import { ConfirmDialog } from '@/components/ui/dialog';
import { Select } from '@/components/ui/fields';
import { Menu } from '@/components/ui/menu';
import { Card, Page } from '@/components/ui/page';
import { useCanEdit } from '@/components/ui/session';
import { EmptyState, ErrorNotice, Loaded } from '@/components/ui/states';
import { Time, TimeAgo } from '@/components/ui/time';
import { plural } from '@/lib/util/display';
import type { Investigation } from '@/lib/model/investigation';
import { EditDialog, saveChange, type Change } from './edit-dialog';
import { Markdown } from './markdown';
import { STATUS_OPTIONS, StatusBadge } from './status';
import { ViewCard } from './view-card';

/** With no `viewId`, the dialog is about the investigation itself. */
type OpenDialog = { action: 'edit' | 'delete'; viewId?: string } | null;

export function InvestigationPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const result = useApi(apiUrl(['investigations', id]));
  if (result.data) return <Content investigation={result.data} staleBecause={result.error} />;
  return (
    <Page title="Investigation" width="narrow">
      <Loaded result={result}>{() => null}</Loaded>
    </Page>
  );
}

function Content(props: { investigation: Investigation; staleBecause?: Error }): ReactNode {
  const { investigation } = props;
  const { id, title, notes, status, views, createdAt, updatedAt } = investigation;
  const canEdit = useCanEdit();
  const [dialog, setDialog] = useState<OpenDialog>(null);
  const changing = useAction((change: Change) => saveChange(investigation, change));
  const item = (label: string, icon: ReactNode, onClick: () => void): ReactNode => (
    <Button variant="ghost" icon={icon} onClick={onClick}>
      {label}
    </Button>
  );
  const ids = views.map((view) => ({ id: view.id }));

  return (
    <Page
      title={title}
      width="narrow"
      trail={canEdit ? [{ href: '/investigations', label: 'Investigations' }] : undefined}
      badges={!canEdit && <StatusBadge status={status} />}
      subtitle={
        <>
          Started <Time value={createdAt} />, changed <TimeAgo value={updatedAt} />
        </>
      }
    >
      <div className="row">
        {canEdit && (
          <>
            <Select
              aria-label="Status"
              value={status}
              options={STATUS_OPTIONS.map(({ value }) => ({ value, label: `Status: ${value}` }))}
              onChange={(value) => changing.run({ status: value })}
            />
            <Button icon={<Pencil />} onClick={() => setDialog({ action: 'edit' })}>
              Edit
            </Button>
            <ShareButton investigationId={id} />
          </>
        )}
        <ExportMenu id={id} withBundle={canEdit} />
        {canEdit && (
          <IconButton
            className="push"
            label="Delete the investigation"
            icon={<Trash2 />}
            onClick={() => setDialog({ action: 'delete' })}
          />
        )}
      </div>
      <ErrorNotice error={changing.error ?? props.staleBecause} />
      {investigation.isTemporary && canEdit && (
        <p className="muted">
          Leakscope opened this investigation, and will remove it when its alert or event expires.
          To keep it, edit it, add a view or share it.
        </p>
      )}
      {notes.trim() && (
        <Card>
          <Markdown text={notes} />
        </Card>
      )}
      {views.map((view, index) => (
        <ViewCard key={view.id} investigationId={id} view={view}>
          {canEdit && (
            <>
              {item('Edit title and note…', <Pencil />, () =>
                setDialog({ action: 'edit', viewId: view.id }),
              )}
              {index > 0 &&
                item('Move up', <ArrowUp />, () =>
                  changing.run({ views: ids.toSpliced(index - 1, 2, ids[index], ids[index - 1]) }),
                )}
              {item('Remove…', <Trash2 />, () => setDialog({ action: 'delete', viewId: view.id }))}
            </>
          )}
        </ViewCard>
      ))}
      {views.length === 0 && (
        <Card>
          <EmptyState title="No views">
            Choose “Save view” on any chart, flame graph or comparison to add one.
          </EmptyState>
        </Card>
      )}
      {dialog?.action === 'edit' && (
        <EditDialog
          investigation={investigation}
          viewId={dialog.viewId}
          onClose={() => setDialog(null)}
        />
      )}
      {dialog?.action === 'delete' && (
        <DeleteDialog
          investigation={investigation}
          viewId={dialog.viewId}
          onClose={() => setDialog(null)}
        />
      )}
    </Page>
  );
}

function ExportMenu({ id, withBundle }: { id: string; withBundle: boolean }): ReactNode {
  const link = (format: string, label: string, icon: ReactNode): ReactNode => (
    <LinkButton
      download
      variant="ghost"
      icon={icon}
      href={apiUrl(['investigations', id, 'export'], { format })}
    >
      {label}
    </LinkButton>
  );
  return (
    <Menu label="Export">
      {link('markdown', 'Markdown for an issue', <FileText />)}
      {withBundle && link('bundle', 'Bundle for another Leakscope', <FileArchive />)}
    </Menu>
  );
}

function DeleteDialog(props: {
  investigation: Investigation;
  viewId?: string;
  onClose: () => void;
}): ReactNode {
  const { investigation, viewId, onClose } = props;
  const { id, title, views } = investigation;
  const router = useRouter();
  const unpinned =
    'No snapshot is deleted, but snapshots that were kept only for this can now expire.';
  if (viewId) {
    return (
      <ConfirmDialog
        title="Remove this view?"
        description={`The view and its note will be permanently deleted. ${unpinned}`}
        confirmLabel="Remove"
        onConfirm={() =>
          saveChange(investigation, {
            views: views.filter((view) => view.id !== viewId).map((view) => ({ id: view.id })),
          })
        }
        onClose={onClose}
      />
    );
  }
  return (
    <ConfirmDialog
      title="Delete this investigation?"
      description={`“${title}” will be permanently deleted, with its notes, ${plural(views.length, 'view')} and any share links. ${unpinned}`}
      confirmLabel="Delete"
      onConfirm={async () => {
        await request('DELETE', apiUrl(['investigations', id]));
        router.replace('/investigations');
      }}
      onClose={onClose}
    />
  );
}

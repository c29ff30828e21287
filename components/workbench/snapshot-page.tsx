'use client';

import {
  ChevronLeft,
  ChevronRight,
  Download,
  GitCompareArrows,
  Pencil,
  Trash2,
} from 'lucide-react';
import { useParams, useRouter, useSearchParams } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { useService } from '@/components/source/source-link';
import { BareAddresses } from '@/components/symbols/bare-addresses';
import { apiUrl, refresh, request } from '@/components/ui/api';
import { Badge, Notice } from '@/components/ui/badge';
import { Button, IconButton, LinkButton } from '@/components/ui/button';
import { ConfirmDialog, FormDialog } from '@/components/ui/dialog';
import { Field, Input } from '@/components/ui/fields';
import { Facts, Page } from '@/components/ui/page';
import { usePreferences } from '@/components/ui/preferences';
import { Loaded } from '@/components/ui/states';
import { Time } from '@/components/ui/time';
import {
  formatDuration,
  formatTime,
  formatValue,
  parseWallClock,
  wallClock,
} from '@/lib/util/display';
import { SAVED_PARAM } from '@/lib/model/investigation';
import { compareLink, serviceLink, snapshotLink } from '@/lib/model/links';
import type { SnapshotJson } from '@/lib/profile/series/summary';
import { queryOf } from '@/lib/util/url';
import type { About } from '@/lib/views/about';
import { hasStacks, KIND_INFO, kindLabel } from '@/lib/profile/kinds';
import { useAbout } from '@/components/view/use-view-api';
import { ViewActions } from './view-actions';
import { Workbench } from './workbench';

const TIME_DOUBTS = new Map([
  ['name', "from the file's name"],
  ['file', "the file's own time"],
  ['now', 'when it was uploaded'],
  ['invented', 'estimated'],
  ['corrected', 'corrected'],
]);

export function SnapshotPage(): ReactNode {
  const { id } = useParams<{ id: string }>();
  const sides = { target: id };
  const result = useAbout(sides);
  const about = result.data;
  if (!about) {
    return (
      <Page title="Snapshot" width="full">
        <Loaded result={result}>{() => null}</Loaded>
      </Page>
    );
  }
  const { service, newest: snapshot } = about.target;
  return (
    <Page
      title={`${kindLabel(about.kind)} of ${service}`}
      width={hasStacks(about.kind) ? 'full' : 'narrow'}
      trail={
        about.readOnly
          ? undefined
          : [
              { href: '/', label: 'Services' },
              { href: serviceLink(service), label: service },
            ]
      }
      badges={
        snapshot.deltaTypes && (
          <Badge tone="warning" title="The values are changes during the profile, not totals">
            delta profile
          </Badge>
        )
      }
      actions={<SnapshotActions about={about} />}
    >
      <SnapshotFacts snapshot={snapshot} />
      {snapshot.warnings && (
        <Notice tone="warning">About its file: {snapshot.warnings.join(' ')}</Notice>
      )}
      <BareAddresses about={about} />
      <Workbench sides={sides} />
    </Page>
  );
}

function SnapshotFacts({ snapshot }: { snapshot: SnapshotJson }): ReactNode {
  const { capturedAt, timeSource, period, durationMs, kind } = snapshot;
  const doubt = TIME_DOUBTS.get(timeSource);
  const sampled = period && period.value > 1 && KIND_INFO[kind].sampledBy;
  return (
    <Facts
      items={[
        [
          'Captured',
          <>
            <Time value={capturedAt} />
            {doubt && <span className="muted"> ({doubt})</span>}
          </>,
        ],
        ['Instance', snapshot.instance],
        ['Version', snapshot.version],
        ['Go', snapshot.goVersion],
        ['Duration', durationMs ? formatDuration(durationMs) : null],
        ['Sampled every', sampled && formatValue(period.value, period.unit)],
        [
          'Source',
          snapshot.fileName ??
            {
              upload: 'Uploaded',
              poll: 'Polled',
              push: 'Pushed',
              prometheus: 'Read from Prometheus',
            }[snapshot.origin],
        ],
        ['Format', snapshot.format],
      ]}
    />
  );
}

function SnapshotActions({ about }: { about: About }): ReactNode {
  const router = useRouter();
  const { timeZone } = usePreferences();
  const view = { ...queryOf(useSearchParams()), [SAVED_PARAM]: null };
  const [dialog, setDialog] = useState<'edit' | 'delete' | null>(null);
  const { previous, next, kind, readOnly, target } = about;
  const { id, service, capturedAt } = target.newest;
  const time = formatTime(capturedAt, timeZone);
  const hasOthers = useService(service)?.kinds.some((of) => of.name === kind && of.snapshots > 1);
  const step = (to: string | undefined, label: string, icon: ReactNode): ReactNode => (
    <IconButton
      variant="default"
      label={label}
      icon={icon}
      disabled={!to}
      onClick={() => router.push(snapshotLink(to!, view))}
    />
  );
  const [base, other] = previous || !next ? [previous ?? id, id] : [id, next];

  async function remove(): Promise<void> {
    await request('DELETE', apiUrl(['snapshots', id]));
    router.replace(serviceLink(service));
  }

  return (
    <>
      {(previous || next) && step(previous, 'Previous snapshot', <ChevronLeft />)}
      {(previous || next) && step(next, 'Next snapshot', <ChevronRight />)}
      {hasOthers && hasStacks(kind) && (
        <LinkButton icon={<GitCompareArrows />} href={compareLink(base, other, view)}>
          Compare
        </LinkButton>
      )}
      <ViewActions
        about={about}
        sides={{ target: id }}
        title={`${kindLabel(kind)} of ${service} at ${time}`}
      >
        {!readOnly && (
          <>
            {target.newest.origin === 'upload' && (
              <LinkButton
                download
                variant="ghost"
                icon={<Download />}
                href={apiUrl(['snapshots', id, 'raw'])}
              >
                {kind === 'trace' ? 'Original file, for go tool trace' : 'Original file'}
              </LinkButton>
            )}
            <Button variant="ghost" icon={<Pencil />} onClick={() => setDialog('edit')}>
              Edit time, instance or version…
            </Button>
            <Button variant="ghost" icon={<Trash2 />} onClick={() => setDialog('delete')}>
              Delete…
            </Button>
          </>
        )}
      </ViewActions>
      {dialog === 'edit' && (
        <EditSnapshot snapshot={target.newest} onClose={() => setDialog(null)} />
      )}
      {dialog === 'delete' && (
        <ConfirmDialog
          title="Delete this snapshot?"
          description={`The ${kind} snapshot of ${service} at ${time} will be permanently deleted. It will also disappear from charts and saved views.`}
          confirmLabel="Delete"
          onConfirm={remove}
          onClose={() => setDialog(null)}
        />
      )}
    </>
  );
}

function EditSnapshot({
  snapshot,
  onClose,
}: {
  snapshot: SnapshotJson;
  onClose: () => void;
}): ReactNode {
  const { timeZone } = usePreferences();
  const shown = wallClock(snapshot.capturedAt, timeZone);

  async function save(form: FormData): Promise<void> {
    const time = parseWallClock(String(form.get('time')), timeZone);
    await request('PATCH', apiUrl(['snapshots', snapshot.id]), {
      // An untouched time keeps its fraction of a second.
      capturedAt:
        time === parseWallClock(shown, timeZone) ? undefined : new Date(time).toISOString(),
      instance: form.get('instance'),
      version: form.get('version'),
    });
    await refresh();
  }

  return (
    <FormDialog title="Edit snapshot" submitLabel="Save" onSubmit={save} onClose={onClose}>
      <Field
        label={`Captured (${timeZone === 'utc' ? 'UTC' : 'local time'})`}
        hint="Rates and verdicts depend on this time."
      >
        <Input
          name="time"
          type="datetime-local"
          step={1}
          max="9999-01-01T00:00"
          required
          defaultValue={shown}
        />
      </Field>
      <Field label="Instance">
        <Input name="instance" defaultValue={snapshot.instance} />
      </Field>
      <Field label="Version">
        <Input name="version" defaultValue={snapshot.version} />
      </Field>
    </FormDialog>
  );
}

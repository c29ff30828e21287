'use client';

import { Bookmark } from 'lucide-react';
import { usePathname, useSearchParams } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useApi } from '@/components/ui/api';
import { Button, LinkButton } from '@/components/ui/button';
import { CopyButton } from '@/components/ui/copy-button';
import { dashboardUrl } from '@/components/ui/dashboard-url';
import { Dialog, FormDialog } from '@/components/ui/dialog';
import { Field, Input, Select, TextArea } from '@/components/ui/fields';
import { useCanEdit } from '@/components/ui/session';
import { SAVED_PARAM, savedViewLink, type Investigation } from '@/lib/model/investigation';
import { investigationLink } from '@/lib/model/links';
import { queryOf, withQuery, type Query } from '@/lib/util/url';

interface SaveViewProps {
  /** The title to suggest. */
  title: string;
  /** Overrides the page's parameters, as with the absolute times of a relative range. Null removes one. */
  query?: Query;
}

export function SaveViewButton(props: SaveViewProps): ReactNode {
  const [open, setOpen] = useState(false);
  const [saved, setSaved] = useState<Investigation | null>(null);
  if (!useCanEdit()) return null;
  return (
    <>
      <Button icon={<Bookmark />} onClick={() => setOpen(true)}>
        Save view
      </Button>
      {open && <SaveDialog {...props} onSaved={setSaved} onClose={() => setOpen(false)} />}
      {saved && !open && <SavedDialog investigation={saved} onClose={() => setSaved(null)} />}
    </>
  );
}

function SaveDialog(
  props: SaveViewProps & { onSaved: (saved: Investigation) => void; onClose: () => void },
): ReactNode {
  const pathname = usePathname();
  const params = useSearchParams();
  const list = useApi(apiUrl(['investigations'])).data;
  const [chosen, setChosen] = useState(params.get(SAVED_PARAM)?.split('.')[0] ?? '');
  const existing = (list?.investigations ?? []).filter(
    ({ id, status }) => status === 'open' || id === chosen,
  );
  const into = existing.find(({ id }) => id === chosen)?.id ?? '';

  async function save(form: FormData): Promise<void> {
    const [title, note] = [String(form.get('title')), String(form.get('note'))];
    const path = withQuery(pathname, { ...queryOf(params), ...props.query });
    const saved = await (into
      ? request('POST', apiUrl(['investigations', into, 'views']), {
          title,
          note,
          path,
        })
      : request('POST', apiUrl(['investigations']), {
          title,
          views: [{ title: props.title.slice(0, 200), note, path }],
        }));
    void refresh(apiUrl(['investigations']));
    props.onSaved(saved);
  }

  return (
    <FormDialog
      title="Save this view"
      description="The saved view keeps this exact time range, and its snapshots will not expire."
      submitLabel="Save"
      onSubmit={save}
      onClose={props.onClose}
    >
      <Field label="Title">
        <Input name="title" required maxLength={200} defaultValue={props.title.slice(0, 200)} />
      </Field>
      <Field label="Notes" hint="Markdown works.">
        <TextArea name="note" />
      </Field>
      {existing.length > 0 && (
        <Field label="Save to">
          <Select
            value={into}
            options={[
              { value: '', label: 'A new investigation' },
              ...existing.map(({ id, title }) => ({ value: id, label: title })),
            ]}
            onChange={setChosen}
          />
        </Field>
      )}
    </FormDialog>
  );
}

function SavedDialog(props: { investigation: Investigation; onClose: () => void }): ReactNode {
  const { id, title, views } = props.investigation;
  const link = dashboardUrl() + savedViewLink(id, views[views.length - 1]);
  return (
    <Dialog title="Saved" description={`The view is saved in “${title}”.`} onClose={props.onClose}>
      <Field label="Link to this view">
        <Input readOnly value={link} onFocus={(event) => event.target.select()} />
      </Field>
      <div className="row">
        <CopyButton variant="primary" label="Copy link" text={link} />
        <LinkButton href={investigationLink(id)}>Open the investigation</LinkButton>
      </div>
    </Dialog>
  );
}

'use client';

import { useState, type ReactNode } from 'react';
import { apiUrl, request, useApi } from '@/components/ui/api';
import { FormDialog } from '@/components/ui/dialog';
import { Checkbox, Field, Input, Select } from '@/components/ui/fields';
import { plural } from '@/lib/util/display';
import { refreshAlerts } from './use-alerts';

const DURATIONS = [1, 4, 12, 24, 72, 168, 720].map((hours) => ({
  value: String(hours * 3600),
  label: hours < 24 ? plural(hours, 'hour') : plural(hours / 24, 'day'),
}));

/** Without an alert, it asks for a service and silences all of its alerts. */
export function SilenceDialog(props: {
  alert?: { id: string; service: string };
  onClose: () => void;
}): ReactNode {
  const { alert, onClose } = props;
  const { data } = useApi(alert ? null : apiUrl(['services']));
  const services = (data?.services ?? []).map(({ name }) => ({ value: name, label: name }));
  const [chosen, setChosen] = useState(alert?.service);
  const [isWhole, setWhole] = useState(!alert);
  const [duration, setDuration] = useState(DURATIONS[1].value);
  const service = chosen ?? services[0]?.value ?? '';

  async function submit(form: FormData): Promise<void> {
    await request('POST', apiUrl(['alerts', 'silences']), {
      ...(isWhole ? { service } : { alertId: alert?.id }),
      durationSeconds: Number(duration),
      reason: form.get('reason'),
    });
    await refreshAlerts();
  }

  return (
    <FormDialog
      title={alert ? 'Silence this alert' : 'Silence a service'}
      description="Until the silence ends, channels get a message only when an alert that was already sent to them resolves. An alert that Alertmanager already has is silenced there too."
      submitLabel="Silence"
      onSubmit={submit}
      onClose={onClose}
    >
      {!alert && (
        <Field label="Service">
          <Select required value={service} options={services} onChange={setChosen} />
        </Field>
      )}
      <Field label="For">
        <Select value={duration} options={DURATIONS} onChange={setDuration} />
      </Field>
      <Field label="Reason">
        <Input name="reason" maxLength={500} placeholder="The fix ships tomorrow" />
      </Field>
      {alert && (
        <Checkbox label="All alerts of this service" checked={isWhole} onChange={setWhole} />
      )}
    </FormDialog>
  );
}

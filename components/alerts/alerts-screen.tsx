'use client';

import { useState, type ReactNode } from 'react';
import { Badge, Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Card, Page } from '@/components/ui/page';
import { Loaded } from '@/components/ui/states';
import type { AlertJson } from '@/lib/model/alert-json';
import { AlertItem } from './alert-item';
import { ChannelsCard, useChannels } from './channels-card';
import { FailuresCard } from './failures-card';
import { ItemList } from './item-list';
import { SilencesCard } from './silences-card';
import { useAlerts } from './use-alerts';

const RESOLVED_SHOWN = { atFirst: 10, atMost: 500 };

function urgency({ status, severity, silencedUntil }: AlertJson): number {
  return (status === 'firing' ? 4 : 0) + (silencedUntil ? 0 : 2) + Number(severity === 'critical');
}

export function AlertsScreen(): ReactNode {
  const open = useAlerts({ status: 'open' });
  const firing = open.data?.alerts.filter(({ status }) => status === 'firing').length ?? 0;
  const failing = useChannels().data?.channels.filter(({ lastError }) => lastError) ?? [];
  return (
    <Page
      title="Alerts"
      badges={firing > 0 && <Badge tone="danger">{firing} firing</Badge>}
      subtitle="A leak that needs action fires one alert, which names the line and resolves once the leak is gone. Add more rules in the settings of a service."
    >
      {failing.length > 0 && (
        <Notice tone="warning">
          The last message to {failing.map(({ name }) => name).join(', ')} did not get through.
        </Notice>
      )}
      <Card flush title="Open">
        <Loaded result={open}>
          {({ alerts }) => (
            <ItemList
              items={alerts.toSorted((a, b) => urgency(b) - urgency(a))}
              empty="Nothing is firing. Only data from the last hour can trigger an alert."
            >
              {(alert) => <AlertItem alert={alert} />}
            </ItemList>
          )}
        </Loaded>
      </Card>
      <FailuresCard />
      <SilencesCard />
      <ChannelsCard />
      <ResolvedCard />
    </Page>
  );
}

function ResolvedCard(): ReactNode {
  const [shown, setShown] = useState(RESOLVED_SHOWN.atFirst);
  const alerts = useAlerts({ status: 'resolved', limit: shown + 1 }).data?.alerts ?? [];
  if (alerts.length === 0) return null;
  const more = alerts.length > shown && shown < RESOLVED_SHOWN.atMost && (
    <Button small onClick={() => setShown(RESOLVED_SHOWN.atMost)}>
      Show older
    </Button>
  );
  return (
    <Card flush title="Resolved" actions={more}>
      <ItemList items={alerts.slice(0, shown)}>{(alert) => <AlertItem alert={alert} />}</ItemList>
    </Card>
  );
}

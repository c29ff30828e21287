'use client';

import type { ReactNode } from 'react';
import { apiUrl, request, useAction, useApi } from '@/components/ui/api';
import { Badge } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { TimeAgo } from '@/components/ui/time';
import type { DeliveryJson } from '@/lib/model/alert-json';
import { plural } from '@/lib/util/display';
import { Item, ItemList } from './item-list';
import { REFRESH_MS, refreshAlerts } from './use-alerts';

/** Messages that have not got through, or nothing when all have. */
export function FailuresCard(): ReactNode {
  const url = apiUrl(['alerts', 'deliveries'], { status: 'failing', limit: 50 });
  const { data } = useApi(url, { refreshMs: REFRESH_MS });
  if (!data?.deliveries.length) return null;
  return (
    <Card flush title="Undelivered messages">
      <ItemList items={data.deliveries}>{(delivery) => <Failure delivery={delivery} />}</ItemList>
    </Card>
  );
}

function Failure({ delivery }: { delivery: DeliveryJson }): ReactNode {
  const { id, channel, service, title, event, attempts, createdAt, nextAttemptAt } = delivery;
  const retry = useAction(() =>
    request('POST', apiUrl(['alerts', 'deliveries', id, 'retry'])).then(refreshAlerts),
  );
  const heading = (
    <>
      {nextAttemptAt ? (
        <Badge tone="warning">Retrying</Badge>
      ) : (
        <Badge tone="danger">Given up</Badge>
      )}
      <strong>{`To ${channel}`}</strong>
      {`${service}: ${title} (${event})`}
    </>
  );
  const actions = useRole() === 'admin' && (
    <Button small disabled={retry.pending} onClick={() => retry.run()}>
      Retry now
    </Button>
  );
  return (
    <Item heading={heading} error={retry.error?.message ?? delivery.lastError} actions={actions}>
      <div className="muted">
        Queued <TimeAgo value={createdAt} /> · {plural(attempts, 'attempt')}
        {nextAttemptAt && (
          <>
            {' · '}next attempt due <TimeAgo value={nextAttemptAt} />
          </>
        )}
      </div>
    </Item>
  );
}

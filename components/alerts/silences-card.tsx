'use client';

import { BellOff } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, request, useAction, useApi } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { Loaded } from '@/components/ui/states';
import { Time } from '@/components/ui/time';
import type { SilenceJson } from '@/lib/model/alert-json';
import { Item, ItemList } from './item-list';
import { SilenceDialog } from './silence-dialog';
import { REFRESH_MS, refreshAlerts } from './use-alerts';

export function SilencesCard(): ReactNode {
  const url = apiUrl(['alerts', 'silences']);
  const result = useApi(url, { refreshMs: REFRESH_MS });
  const [isAdding, setAdding] = useState(false);
  const add = (
    <Button small icon={<BellOff />} onClick={() => setAdding(true)}>
      Silence a service
    </Button>
  );
  return (
    <Card flush title="Silences" actions={add}>
      <Loaded result={result}>
        {({ silences }) => (
          <ItemList items={silences} empty="Nothing is silenced.">
            {(silence) => <SilenceItem silence={silence} />}
          </ItemList>
        )}
      </Loaded>
      {isAdding && <SilenceDialog onClose={() => setAdding(false)} />}
    </Card>
  );
}

function SilenceItem({ silence }: { silence: SilenceJson }): ReactNode {
  const { id, service, title, reason, createdBy, expiresAt } = silence;
  const end = useAction(() =>
    request('DELETE', apiUrl(['alerts', 'silences', id])).then(refreshAlerts),
  );
  return (
    <Item
      heading={<strong>{`${service}: ${title}`}</strong>}
      error={end.error?.message}
      actions={
        <Button small disabled={end.pending} onClick={() => end.run()}>
          End now
        </Button>
      }
    >
      <div className="muted">
        Until <Time value={expiresAt} />, by {createdBy}
        {reason && ` · ${reason}`}
      </div>
    </Item>
  );
}

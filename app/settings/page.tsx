'use client';

import type { ReactNode } from 'react';
import { Account } from '@/components/access/account';
import { Tokens } from '@/components/access/tokens';
import { apiUrl, useApi } from '@/components/ui/api';
import { Card, Page } from '@/components/ui/page';
import { Loaded } from '@/components/ui/states';
import { withPrefix } from '@/lib/util/path-prefix';

export default function SettingsPage(): ReactNode {
  const session = useApi(apiUrl(['session']));
  return (
    <Page title="Settings" width="narrow">
      <Loaded result={session}>
        {(caller) => (
          <>
            <Account caller={caller} />
            {caller.role === 'admin' && <Tokens />}
          </>
        )}
      </Loaded>
      <Card title="API">
        <p>
          Everything in the dashboard is also available through the HTTP API. The{' '}
          <a href={withPrefix('/openapi.json')}>OpenAPI document</a> lists the routes.
        </p>
      </Card>
    </Page>
  );
}

'use client';

import type { ReactNode } from 'react';
import { apiUrl, request, useAction } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { ErrorNotice } from '@/components/ui/states';
import type { Caller } from '@/lib/platform/access/caller';
import { withPrefix } from '@/lib/util/path-prefix';

export function Account({ caller }: { caller: Caller }): ReactNode {
  const signOut = useAction(async () => {
    await request('DELETE', apiUrl(['session']));
    // A full load drops all that the browser has cached.
    location.assign(withPrefix('/login'));
  });
  if (!('via' in caller)) return null;
  return (
    <Card
      title="Access"
      actions={caller.via === 'session' && <Button onClick={() => signOut.run()}>Sign out</Button>}
    >
      {caller.via === 'loopback' ? (
        <p>
          Only this machine can reach the server, so there is no login. To share it, start it with{' '}
          <code>--host</code> or <code>LEAKSCOPE_PUBLIC_URL</code>, and everyone then needs a token.
        </p>
      ) : (
        <p className="wrap">
          Signed in as <strong>{caller.name}</strong>, with the {caller.role} role.
        </p>
      )}
      <ErrorNotice error={signOut.error} />
    </Card>
  );
}

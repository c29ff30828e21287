'use client';

import { useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { apiUrl, request, useAction } from '@/components/ui/api';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { dashboardUrl } from '@/components/ui/dashboard-url';
import { Field, Input } from '@/components/ui/fields';
import { Card, Page } from '@/components/ui/page';
import { ErrorNotice } from '@/components/ui/states';
import { withPrefix } from '@/lib/util/path-prefix';

/** A link to this page must not be able to send someone on to another site. */
function ownUrl(path: string | null): string {
  const home = `${dashboardUrl()}/`;
  const address = withPrefix(path ?? '/');
  const url = URL.canParse(address, home) ? new URL(address, home).href : home;
  return url.startsWith(home) ? url : home;
}

export default function LoginPage(): ReactNode {
  const query = useSearchParams();
  const signIn = useAction(async (form: FormData) => {
    await request('POST', apiUrl(['session']), { token: form.get('token') });
    location.assign(ownUrl(query.get('next')));
  });
  return (
    <Page title="Sign in" width="narrow">
      {query.get('link') === 'ended' && (
        <Notice tone="warning">
          That share link has expired or been revoked. Ask for a new one, or sign in.
        </Notice>
      )}
      <Card>
        <form
          className="stack"
          method="post"
          onSubmit={(event) => {
            event.preventDefault();
            void signIn.run(new FormData(event.currentTarget));
          }}
        >
          <Field
            label="Token"
            hint="An admin makes tokens under Settings. The first admin token is in the file admin-token, in the server's data directory."
          >
            <Input name="token" type="password" autoComplete="current-password" required />
          </Field>
          <ErrorNotice error={signIn.error} />
          <div className="row">
            <Button type="submit" variant="primary" disabled={signIn.pending}>
              Sign in
            </Button>
          </div>
        </form>
      </Card>
    </Page>
  );
}

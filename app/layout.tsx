import type { Metadata } from 'next';
import { cookies } from 'next/headers';
import type { ReactNode } from 'react';
import { SavedViewBanner } from '@/components/investigations/saved-view-banner';
import { AppShell } from '@/components/ui/app-shell';
import { readPreferences } from '@/components/ui/preference-cookies';
import { PreferencesProvider } from '@/components/ui/preferences';
import { UrlState } from '@/components/ui/url-state';
import { DropAnywhere } from '@/components/upload/drop-anywhere';
import { withPrefix } from '@/lib/util/path-prefix';
import './globals.css';

export const metadata: Metadata = {
  description: 'Finds memory and goroutine leaks in Go services.',
};

// Reading cookies makes every page render on request, which the script nonce needs.
export default async function RootLayout({
  children,
}: {
  children: ReactNode;
}): Promise<ReactNode> {
  const jar = await cookies();
  const preferences = readPreferences((name) => jar.get(name)?.value);
  return (
    <html lang="en" data-theme={preferences.theme}>
      <head>
        {/* In public/, since Next.js would write an app/icon route's cache into the installed package. */}
        <link rel="icon" href={withPrefix('/icon.svg')} />
      </head>
      <body>
        <UrlState>
          <PreferencesProvider initial={preferences}>
            <AppShell>
              <SavedViewBanner />
              {children}
            </AppShell>
            <DropAnywhere />
          </PreferencesProvider>
        </UrlState>
      </body>
    </html>
  );
}

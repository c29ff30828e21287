'use client';

import Link from 'next/link';
import { usePathname } from 'next/navigation';
import { parseAsBoolean, useQueryState } from 'nuqs';
import type { ReactNode } from 'react';
import { ArchiveNotices } from '@/components/archive/archive-notices';
import { apiUrl, useApi } from '@/components/ui/api';
import { Page } from '@/components/ui/page';
import { useRole } from '@/components/ui/session';
import { Loaded } from '@/components/ui/states';
import { When } from '@/components/ui/when';
import { plural } from '@/lib/util/display';
import { serviceLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import { fixLink, settingsLink } from '@/components/verdict/links';
import styles from './service.module.css';

const REFRESH_MS = 3000;
const LIVE = parseAsBoolean.withDefault(true).withOptions({ history: 'replace' });

export function useLive(): [boolean, (isLive: boolean) => void] {
  return useQueryState('live', LIVE);
}

/** Loads the service that the address names. This is the one request that a live page repeats. */
export function WithService({
  children,
}: {
  children: (service: ServiceJson) => ReactNode;
}): ReactNode {
  const name = decodeURIComponent(usePathname().split('/')[2] ?? '');
  const [isLive] = useLive();
  const url = name ? apiUrl(['services', name]) : null;
  const result = useApi(url, { refreshMs: isLive ? REFRESH_MS : 0 });
  return (
    <>
      {!result.data && <title>{`${name} · Leakscope`}</title>}
      <Loaded result={result}>{children}</Loaded>
    </>
  );
}

function Subtitle({
  service: { snapshots, instances, versions, to },
}: {
  service: ServiceJson;
}): ReactNode {
  if (!to) return null;
  const facts = [
    versions.length > 1 ? `Latest version ${versions.at(-1)!.name}` : versions[0]?.name,
    instances.length > 1 ? plural(instances.length, 'instance') : instances[0].name,
    plural(snapshots, 'snapshot'),
  ];
  return (
    <>
      {facts.filter(Boolean).join(' · ')} · newest <When value={to} />
    </>
  );
}

interface ServicePageProps {
  service: ServiceJson;
  actions?: ReactNode;
  /** Shown beside the tabs. */
  controls?: ReactNode;
  /** For a share link's guest, who gets no controls and is told nothing else of the service. */
  guestSubtitle?: string;
  children: ReactNode;
}

export function ServicePage(props: ServicePageProps): ReactNode {
  const { service, actions, controls, guestSubtitle, children } = props;
  const { name } = service;
  const current = usePathname().split('/')[3];
  const isGuest = useRole() === 'guest';
  const tabs = [
    { label: 'Overview', href: serviceLink(name) },
    { label: 'Did the fix work?', href: fixLink(name), page: 'fix' },
    { label: 'Settings', href: settingsLink(name), page: 'settings' },
  ];
  return (
    <Page
      title={name}
      subtitle={isGuest ? guestSubtitle : <Subtitle service={service} />}
      actions={!isGuest && actions}
    >
      {!isGuest && (
        <div className={styles.bar}>
          <nav aria-label="Service" className={styles.tabs}>
            {tabs.map(({ label, href, page }) => (
              <Link
                key={href}
                href={href}
                prefetch={false}
                aria-current={page === current ? 'page' : undefined}
              >
                {label}
              </Link>
            ))}
          </nav>
          {controls}
        </div>
      )}
      <ArchiveNotices />
      {children}
    </Page>
  );
}

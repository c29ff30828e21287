'use client';

import { Clock, Monitor, Moon, Sun, Upload } from 'lucide-react';
import Link from 'next/link';
import { usePathname } from 'next/navigation';
import type { ReactNode } from 'react';
import { withPrefix } from '@/lib/util/path-prefix';
import styles from './app-shell.module.css';
import { Button, IconButton, LinkButton } from './button';
import { usePreferences } from './preferences';
import { useRole } from './session';

const SECTIONS = [
  { href: '/', label: 'Services', paths: /^\/($|services|snapshots|explore|compare)/ },
  { href: '/investigations', label: 'Investigations', paths: /^\/investigations/ },
  { href: '/alerts', label: 'Alerts', paths: /^\/alerts/ },
  { href: '/targets', label: 'Targets', paths: /^\/targets/ },
  { href: '/settings', label: 'Settings', paths: /^\/settings/ },
];

const THEMES = {
  system: { icon: <Monitor />, next: 'light' },
  light: { icon: <Sun />, next: 'dark' },
  dark: { icon: <Moon />, next: 'system' },
} as const;

export function AppShell({ children }: { children: ReactNode }): ReactNode {
  const pathname = usePathname();
  const role = useRole();
  const isOutsider = role === 'guest' || role === 'anonymous';
  const { theme, timeZone, update } = usePreferences();
  return (
    <>
      <header className={styles.bar}>
        <a href="#content" className={styles.skip}>
          Skip to content
        </a>
        <Link href="/" prefetch={false} className={styles.brand}>
          <img src={withPrefix('/icon.svg')} alt="" width={20} height={20} />
          Leakscope
        </Link>
        <nav aria-label="Main" className={styles.nav}>
          {(isOutsider ? [] : SECTIONS).map(({ href, label, paths }) => (
            <Link
              key={href}
              href={href}
              prefetch={false}
              aria-current={paths.test(pathname) ? 'page' : undefined}
            >
              {label}
            </Link>
          ))}
        </nav>
        <div className={styles.tools}>
          <Button
            variant="ghost"
            icon={<Clock />}
            title={timeZone === 'utc' ? 'Show local times' : 'Show times in UTC'}
            onClick={() => update({ timeZone: timeZone === 'utc' ? 'local' : 'utc' })}
          >
            {timeZone === 'utc' ? 'UTC' : 'Local'}
          </Button>
          <IconButton
            label={`Theme: ${theme}. Switch to ${THEMES[theme].next}`}
            icon={THEMES[theme].icon}
            onClick={() => update({ theme: THEMES[theme].next })}
          />
          {role === 'guest' && <LinkButton href="/login">Sign in</LinkButton>}
          {!isOutsider && (
            <LinkButton href="/upload" variant="primary" icon={<Upload />}>
              Upload
            </LinkButton>
          )}
        </div>
      </header>
      <main id="content" className={styles.main}>
        {children}
      </main>
    </>
  );
}

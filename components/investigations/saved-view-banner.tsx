'use client';

import { Bookmark } from 'lucide-react';
import dynamic from 'next/dynamic';
import Link from 'next/link';
import { usePathname, useSearchParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { apiUrl, useApi } from '@/components/ui/api';
import { LinkButton } from '@/components/ui/button';
import { SAVED_PARAM, savedViewLink } from '@/lib/model/investigation';
import { investigationLink } from '@/lib/model/links';
import styles from './investigations.module.css';

// Every page has the banner, and few need the Markdown parser.
const Markdown = dynamic(() => import('./markdown').then((module) => module.Markdown));

function normalised(pathname: string, query: string): string {
  const params = new URLSearchParams(query);
  params.sort();
  return `${pathname}?${params}`;
}

/** Above a page that was opened as a saved view: its investigation, title and note. */
export function SavedViewBanner(): ReactNode {
  const [pathname, params] = [usePathname(), useSearchParams()];
  const [id, viewId] = params.get(SAVED_PARAM)?.split('.') ?? [];
  const { data } = useApi(id ? apiUrl(['investigations', id]) : null);
  const index = data?.views.findIndex((view) => view.id === viewId) ?? -1;
  if (!data || index < 0) return null;
  const [view, next] = data.views.slice(index);
  const link = savedViewLink(id, view);
  const [savedPath, savedQuery] = link.split('?');
  const moved = normalised(pathname, params.toString()) !== normalised(savedPath, savedQuery);
  return (
    <aside aria-label="Saved view" className={styles.banner}>
      <div className="row">
        <Bookmark />
        <Link href={investigationLink(id)} prefetch={false} className="wrap">
          <strong>{data.title}</strong>
        </Link>
        {data.views.length > 1 && (
          <span className="wrap">
            {index + 1} of {data.views.length}: {view.title}
          </span>
        )}
        <span className="push" />
        {moved && (
          <LinkButton small href={link}>
            Back to the saved view
          </LinkButton>
        )}
        {next && (
          <LinkButton small href={savedViewLink(id, next)}>
            Next view
          </LinkButton>
        )}
      </div>
      {view.note && <Markdown text={view.note} />}
    </aside>
  );
}

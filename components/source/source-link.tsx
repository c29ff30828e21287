'use client';

import { SquarePen } from 'lucide-react';
import type { ReactNode } from 'react';
import { apiUrl, useApi } from '@/components/ui/api';
import { shortLocation } from '@/lib/util/display';
import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import type { ServiceJson } from '@/lib/views/service-json';
import { editorUrl, linkMayHaveMoved, sourceUrl } from '@/lib/views/source-url';
import { useEditor } from './editor';
import styles from './source.module.css';

/** What a frame's link depends on besides the frame. */
export interface SourceProps {
  service?: string;
  version?: string;
  goVersion?: string;
}

export const MAY_HAVE_MOVED =
  'The link cannot go to the exact revision that ran, so lines may have moved.';

export function useService(name: string | undefined): ServiceJson | undefined {
  return useApi(name ? apiUrl(['services', name]) : null).data;
}

/** `file:line`, as a link where the source can be found. */
export function SourceLink({
  frame,
  service,
  ...context
}: SourceProps & { frame: Frame }): ReactNode {
  const template = useService(service)?.sourceTemplate;
  const editor = useEditor(service);
  if (!frame.file) return null;
  const url = sourceUrl(frame, { ...context, template });
  const [label, title] = [shortLocation(frame), `${frame.file}:${frame.line}`];
  return (
    <span className={styles.location}>
      {url ? (
        <a href={url} title={title} target="_blank" rel="noreferrer">
          {label}
        </a>
      ) : (
        <span title={title}>{label}</span>
      )}
      {url && linkMayHaveMoved(frame, { ...context, template }) && (
        <span role="img" aria-label={MAY_HAVE_MOVED} title={MAY_HAVE_MOVED}>
          *
        </span>
      )}
      {editor && ['own', 'unknown'].includes(originOf(frame).origin) && (
        <a
          href={editorUrl(frame, editor, template)}
          aria-label={`Open ${label} in the editor`}
          title="Open in the editor"
        >
          <SquarePen />
        </a>
      )}
    </span>
  );
}

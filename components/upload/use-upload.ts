'use client';

import { usePathname, useRouter, useSearchParams } from 'next/navigation';
import { withQuery } from '@/lib/util/url';
import type { PickedFile } from './files';
import { startBatch } from './send';

interface Uploader {
  /** The service whose page this is. Files go there. */
  service: string | undefined;
  start: (files: PickedFile[] | Promise<PickedFile[]>) => void;
}

export function uploadLink(service?: string): string {
  return withQuery('/upload', { service });
}

export function useUpload(): Uploader {
  const router = useRouter();
  const [, page, name] = usePathname().split('/');
  const inQuery = useSearchParams().get('service') || undefined;
  const service = page === 'services' && name ? decodeURIComponent(name) : inQuery;
  return {
    service,
    start(files) {
      startBatch(files, service);
      if (page !== 'upload') router.push(uploadLink(service));
    },
  };
}

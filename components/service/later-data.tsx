'use client';

import Link from 'next/link';
import type { ReactNode } from 'react';
import { byVersions } from '@/components/verdict/fix-sides';
import { Notice } from '@/components/ui/badge';
import { Time } from '@/components/ui/time';
import type { Finding } from '@/lib/model/report';
import { serviceLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import { fixLink } from '@/components/verdict/links';
import type { Scope } from '@/components/view/range';

interface LaterDataProps {
  service: ServiceJson;
  scope: Scope;
  finding?: Finding;
}

/** A verdict on the past must not pass for the present one. */
export function LaterData({ service, scope, finding }: LaterDataProps): ReactNode {
  if (!service.to || Date.parse(service.to) <= scope.span.to) return null;
  const fix = byVersions(service, finding?.versions ?? []);
  return (
    <Notice tone="accent">
      <p>
        This is an earlier range. There are newer snapshots, up to <Time value={service.to} />.{' '}
        <Link href={serviceLink(service.name)} prefetch={false}>
          Show the latest
        </Link>
        {fix && (
          <>
            , or{' '}
            <Link href={fixLink(service.name, fix)} prefetch={false}>
              see whether {fix.afterVersion} fixed it
            </Link>
          </>
        )}
        .
      </p>
    </Notice>
  );
}

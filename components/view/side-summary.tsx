'use client';

import type { ReactNode } from 'react';
import { usePreferences } from '@/components/ui/preferences';
import { formatRange, plural } from '@/lib/util/display';
import type { SideFacts } from '@/lib/views/about';

function listed(names: string[], noun: string): string {
  return names.length > 2 ? plural(names.length, noun) : names.filter(Boolean).join(', ');
}

/** The times, instances and versions that a selection turned out to hold. */
export function SideSummary({ side }: { side: SideFacts }): ReactNode {
  const { timeZone } = usePreferences();
  return [
    formatRange(side.from, side.to, timeZone),
    side.count > 1 ? plural(side.count, 'snapshot') : side.newest.fileName,
    listed(side.instances, 'instance'),
    listed(side.versions, 'version'),
  ]
    .filter(Boolean)
    .join(' · ');
}

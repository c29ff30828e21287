import type { ReactNode } from 'react';
import { Badge } from '@/components/ui/badge';
import type { InvestigationStatus } from '@/lib/model/investigation';

export const STATUS_OPTIONS = [
  { value: 'open', label: 'Open' },
  { value: 'fixed', label: 'Fixed' },
  { value: 'closed', label: 'Closed' },
] as const;

const TONES = { open: 'warning', fixed: 'ok', closed: 'neutral' } as const;

export function StatusBadge({ status }: { status: InvestigationStatus }): ReactNode {
  return <Badge tone={TONES[status]}>{status}</Badge>;
}

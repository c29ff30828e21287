'use client';

import { useEffect, useState, type ReactNode } from 'react';
import { refresh } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { classes } from '@/components/ui/classes';
import { useRole } from '@/components/ui/session';
import type { SourceGap } from '@/lib/model/source';
import { isOwnCode } from '@/lib/model/source-blocks';
import { CheckoutDialog } from './checkout-settings';
import styles from './code.module.css';

const PENDING_RETRY_MS = 2000;

/** Reads the URLs that start with `prefix` again until their source has come. */
export function useAwaitedSource(gaps: (SourceGap | undefined)[], prefix: string): void {
  const isPending = gaps.some((gap) => gap?.reason === 'pending');
  useEffect(() => {
    if (!isPending) return;
    const timer = setInterval(() => void refresh(prefix), PENDING_RETRY_MS);
    return () => clearInterval(timer);
  }, [isPending, prefix]);
}

/** One line: why there is no code here, and how to get it. */
export function GapNotice({ service, gap }: { service: string; gap: SourceGap }): ReactNode {
  const { reason, message, frame } = gap;
  const role = useRole();
  const [isOpen, setOpen] = useState(false);
  const isAdmin = role === 'admin';
  const unset = isAdmin
    ? 'To see your source code here, tell Leakscope where to find it.'
    : "To see your source code here, ask an admin to set the source in the service's settings.";
  const isSettable = reason === 'unset' || (reason !== 'pending' && isOwnCode(frame));
  return (
    <div role="note" aria-label="No source" className={classes('row', styles.notice)}>
      <p className={classes('wrap', reason !== 'mismatch' && 'muted')}>
        {reason === 'unset' ? unset : message}
      </p>
      {isAdmin && isSettable && (
        <Button small onClick={() => setOpen(true)}>
          Set the source…
        </Button>
      )}
      {isOpen && <CheckoutDialog service={service} onClose={() => setOpen(false)} />}
    </div>
  );
}

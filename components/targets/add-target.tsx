'use client';

import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { apiUrl, refresh, request } from '@/components/ui/api';
import type { ApiReply } from '@/components/ui/api-types';
import { Button, LinkButton, type ButtonLook } from '@/components/ui/button';
import { Dialog } from '@/components/ui/dialog';
import { useRole } from '@/components/ui/session';
import { formatDuration } from '@/lib/util/display';
import { serviceLink } from '@/lib/model/links';
import { ProbeResult } from './probe-result';
import { TargetForm } from './target-form';
import styles from './targets.module.css';

interface AddTargetProps {
  service?: string;
  /** With this, the dialog closes as soon as the target is added. */
  onAdded?: (service: string) => void;
}

type Added = ApiReply<'targets', 'POST'>;

export function AddTargetDialog(props: AddTargetProps & { onClose: () => void }): ReactNode {
  const { service, onAdded, onClose } = props;
  const [added, setAdded] = useState<Added | null>(null);

  async function add(values: object): Promise<void> {
    const target = await request('POST', apiUrl(['targets']), values);
    void refresh();
    if (!onAdded) return setAdded(target);
    onAdded(target.service);
    onClose();
  }

  return (
    <Dialog title={added ? 'Target added' : 'Add a target'} onClose={onClose}>
      {added ? (
        <>
          <p className="wrap">
            {added.url} is polled every {formatDuration(added.intervalSeconds * 1000)}.
          </p>
          <ProbeResult probe={added.probe} />
          <div className={styles.buttons}>
            <Button onClick={onClose} autoFocus>
              Done
            </Button>
            <LinkButton variant="primary" href={serviceLink(added.service)} onClick={onClose}>
              Open the service
            </LinkButton>
          </div>
        </>
      ) : (
        <TargetForm service={service} onSave={add} />
      )}
    </Dialog>
  );
}

/** Only admins see it. */
export function AddTarget(
  props: AddTargetProps & Pick<ButtonLook, 'variant' | 'small'>,
): ReactNode {
  const { variant, small, ...dialog } = props;
  const [isOpen, setOpen] = useState(false);
  if (useRole() !== 'admin') return null;
  return (
    <>
      <Button variant={variant} small={small} icon={<Plus />} onClick={() => setOpen(true)}>
        Add a target
      </Button>
      {isOpen && <AddTargetDialog {...dialog} onClose={() => setOpen(false)} />}
    </>
  );
}

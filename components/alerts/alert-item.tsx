'use client';

import { BellOff } from 'lucide-react';
import Link from 'next/link';
import { useState, type ReactNode } from 'react';
import { Badge } from '@/components/ui/badge';
import { Button, LinkButton } from '@/components/ui/button';
import { Time, TimeAgo } from '@/components/ui/time';
import type { AlertJson } from '@/lib/model/alert-json';
import type { Severity } from '@/lib/model/rule';
import { instanceWords, limitSentence } from '@/lib/alerts/words';
import { Item } from './item-list';
import { SilenceDialog } from './silence-dialog';

export function SeverityBadge({ severity }: { severity: Severity }): ReactNode {
  if (severity === 'critical') return <Badge tone="danger">Critical</Badge>;
  return <Badge tone="warning">Warning</Badge>;
}

function StateBadge({ status, severity, resolution }: AlertJson): ReactNode {
  if (status === 'firing') return <SeverityBadge severity={severity} />;
  if (status === 'pending') return <Badge>Pending</Badge>;
  return resolution === 'fixed' ? <Badge tone="ok">Fixed</Badge> : <Badge>Resolved</Badge>;
}

function History(alert: AlertJson): ReactNode {
  const { openedAt, firedAt, resolvedAt, silencedUntil, instances } = alert;
  return (
    <div className="muted">
      {firedAt ? 'Fired' : 'Fires if the condition lasts. First seen'}{' '}
      <TimeAgo value={firedAt ?? openedAt} />
      {resolvedAt && (
        <>
          , resolved <TimeAgo value={resolvedAt} />
        </>
      )}
      {silencedUntil && (
        <>
          {' · '}silenced until <Time value={silencedUntil} />
        </>
      )}
      {instances.length > 0 && ` · ${instanceWords(instances)}`}
    </div>
  );
}

export function AlertItem(props: { alert: AlertJson; hideService?: boolean }): ReactNode {
  const { alert, hideService } = props;
  const { id, service, title, summary, links, silencedUntil, resolutionText } = alert;
  const [isSilencing, setSilencing] = useState(false);
  const heading = (
    <>
      <StateBadge {...alert} />
      {!hideService && (
        <Link href={links.service} prefetch={false}>
          <strong>{service}</strong>
        </Link>
      )}
      <strong>{title}</strong>
      {silencedUntil && <Badge tone="accent">Silenced</Badge>}
    </>
  );
  const actions = (
    <>
      {links.finding && (
        <LinkButton small href={links.finding}>
          Finding
        </LinkButton>
      )}
      {links.investigation && (
        <LinkButton small href={links.investigation}>
          Investigation
        </LinkButton>
      )}
      {!resolutionText && !silencedUntil && (
        <Button small icon={<BellOff />} onClick={() => setSilencing(true)}>
          Silence
        </Button>
      )}
    </>
  );
  return (
    <Item heading={heading} actions={actions}>
      {resolutionText && <p>{resolutionText}</p>}
      {alert.holder && !resolutionText && <p className="wrap">{alert.holder.sentence}</p>}
      <p className={resolutionText ? 'muted' : undefined}>
        {resolutionText ? `Original alert: ${summary}` : `${summary} ${limitSentence(alert)}`}
      </p>
      <History {...alert} />
      {isSilencing && <SilenceDialog alert={{ id, service }} onClose={() => setSilencing(false)} />}
    </Item>
  );
}

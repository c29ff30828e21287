import { ArrowRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { Sparkline } from '@/components/charts/sparkline';
import { LinkButton } from '@/components/ui/button';

import type { Finding } from '@/lib/model/report';
import { shortFunction, shortLocation } from '@/lib/util/display';
import type { Frame } from '@/lib/profile/model';
import { StatusBadge } from './answer';
import styles from './findings.module.css';
import { LOOKS, toneColor } from './words';

/** `besides` is text next to it, which may already name the function. */
export function Site({ frame, besides = '' }: { frame: Frame; besides?: string }): ReactNode {
  const name = shortFunction(frame.function);
  return (
    <span className="mono wrap" title={`${frame.function}\n${frame.file}`}>
      {!besides.split(/,? /).includes(name) && <strong>{name} </strong>}
      <span className="muted">{shortLocation(frame)}</span>
    </span>
  );
}

interface FindingRowProps {
  finding: Finding;
  /** From `distinctTitles`, for the whole list. */
  title: string;
  status: keyof typeof LOOKS;
  href: string;
  /** The one to read first. */
  isLeading?: boolean;
  children: ReactNode;
}

export function FindingRow(props: FindingRowProps): ReactNode {
  const { finding, title, status, href, isLeading, children } = props;
  const { site, ownCaller, trend } = finding;
  const { tone } = LOOKS[status];
  return (
    <div className={styles.finding}>
      <div className={styles.about}>
        <div className="row">
          <StatusBadge status={status} />
          <h3 className="wrap">{title}</h3>
          {site && <Site frame={site} besides={title} />}
          {ownCaller && (
            <span className="muted">
              from <Site frame={ownCaller} />
            </span>
          )}
        </div>
        {finding.holder && <p className="wrap">{finding.holder.sentence}</p>}
        {children}
      </div>
      <Sparkline
        points={trend}
        color={toneColor(tone === 'ok' ? 'neutral' : tone)}
        label="Level at the site"
      />
      <LinkButton href={href} variant={isLeading ? 'primary' : 'default'}>
        Evidence and fix <ArrowRight />
      </LinkButton>
    </div>
  );
}

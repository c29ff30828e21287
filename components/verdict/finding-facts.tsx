'use client';

import Link from 'next/link';
import type { ReactNode } from 'react';
import { settingsLink } from './links';
import { useService } from '@/components/source/source-link';
import { Facts } from '@/components/ui/page';
import { useCanEdit } from '@/components/ui/session';
import { Time } from '@/components/ui/time';
import type { Finding, TimeToLimit } from '@/lib/model/report';
import { amountWords, hoursWords, shareWords } from '@/lib/detect/findings/words';
import { formatCount } from '@/lib/util/display';
import { rateText, timeLeftText, type FindingStatus } from './words';

function TimeLeft({ limit, isFleet }: { limit: TimeToLimit; isFleet: boolean }): ReactNode {
  const [earliest, latest] = [limit.earliestHours, limit.latestHours].map(hoursWords);
  return (
    <span title={limit.basis}>
      {timeLeftText(limit)}
      {isFleet && limit.instance && ` on ${limit.instance}`}
      {limit.hours > 0 && earliest !== latest && (
        <span className="muted">
          {' '}
          ({earliest} to {latest})
        </span>
      )}
    </span>
  );
}

interface FindingFactsProps {
  service: string;
  finding: Finding;
  standing: FindingStatus;
}

export function FindingFacts({ service, finding, standing }: FindingFactsProps): ReactNode {
  const canEdit = useCanEdit();
  const hasNoLimit = useService(service)?.memoryLimitBytes === null;
  // A trace alone has no series of memory to forecast from.
  const canForecast = finding.ratePerHour !== null && !(finding.trace && !finding.afterSnapshotId);
  const setLimit = canEdit && hasNoLimit && standing === 'leak' && canForecast && (
    <Link href={settingsLink(service)} prefetch={false}>
      Set a memory limit
    </Link>
  );
  const { ratePerHour, unit, amount, startedAt, timeToLimit, instances, versions, share } = finding;
  const hasGrown = startedAt !== null;
  const held = unit === 'goroutines' && finding.related.find(({ kind }) => kind === 'heap');
  const fleet = `${formatCount(instances.affected.length)} of ${formatCount(instances.total)}`;
  return (
    <Facts
      items={[
        [instances.total > 1 ? 'Rate, each instance' : 'Rate', rateText(ratePerHour, unit)],
        ['Memory they hold', held && rateText(held.ratePerHour, held.unit)],
        [hasGrown ? 'Gained in this run' : 'So far', amountWords(amount, unit)],
        [
          'Time left',
          timeToLimit ? <TimeLeft limit={timeToLimit} isFleet={instances.total > 1} /> : setLimit,
        ],
        [
          finding.startedBeforeWindow ? 'Began by' : 'Began',
          startedAt && <Time value={startedAt} />,
        ],
        ['Share of the growth', typeof share === 'number' && shareWords(share)],
        ['Instances', instances.total > 1 && fleet],
        ['Seen in', versions.slice(-3).join(', ')],
      ]}
    />
  );
}

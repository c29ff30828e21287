'use client';

import type { ReactNode } from 'react';
import { ArchiveNote } from '@/components/archive/archive-note';
import { fixLink } from '@/components/verdict/links';
import { useServiceData } from '@/components/service/use-service-data';
import { apiUrl } from '@/components/ui/api';
import { LinkButton } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { Loaded } from '@/components/ui/states';
import type { Finding, Report } from '@/lib/model/report';
import type { ServiceJson } from '@/lib/views/service-json';
import { StatusBadge } from '@/components/verdict/answer';
import { FixFacts } from './fix-result';
import { byLastRestart, byVersions } from '@/components/verdict/fix-sides';
import { findByKey } from '@/components/verdict/words';

interface FixCardProps {
  service: ServiceJson;
  finding: Finding;
  report: Report;
}

export function FixCard({ service, finding, report }: FixCardProps): ReactNode {
  // A restart alone is no attempt at a fix, so it is only looked at once the leak has gone.
  const isGone = report.resolved.includes(finding);
  const query = byVersions(service, finding.versions) ?? (isGone ? byLastRestart(report) : null);
  const url = query && apiUrl(['services', service.name, 'fix'], query);
  const fix = useServiceData(url, service);
  return (
    <Card
      title="Did the fix work?"
      actions={
        <LinkButton small href={fixLink(service.name, query ?? {})}>
          Choose what to compare
        </LinkButton>
      }
    >
      <ArchiveNote reply={fix.data} />
      {query ? (
        <Loaded result={fix} label="Checking">
          {({ results }) => {
            const result = findByKey(results, finding.key);
            if (!result)
              return (
                <p>
                  This finding does not appear when the data before and after the last change are
                  analyzed separately.
                </p>
              );
            return (
              <>
                <div>
                  <StatusBadge status={result.status} />
                </div>
                <FixFacts result={result} query={query} />
              </>
            );
          }}
        </Loaded>
      ) : (
        <p className="muted">
          No later version has been seen. Deploy the fix and keep capturing: the answer appears
          here.
        </p>
      )}
    </Card>
  );
}

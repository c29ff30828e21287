'use client';

import type { ReactNode } from 'react';
import { ArchiveNote } from '@/components/archive/archive-note';
import { VerdictCard } from '@/components/verdict/verdict-card';
import type { ApiResult } from '@/components/ui/api';
import { Button } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { Loaded, Loading, Spinner } from '@/components/ui/states';
import type { Report } from '@/lib/model/report';
import type { ServiceJson } from '@/lib/views/service-json';
import { LaterData } from './later-data';
import { verdictQuery, type Scope } from '@/components/view/range';
import { useSetScope } from './use-scope';

interface Props {
  service: ServiceJson;
  scope: Scope;
}

/** A leak can be too slow to show in the range on screen. */
function LookFurther({ service, scope }: Props): ReactNode {
  const setScope = useSetScope();
  const hasOlder = scope.preset && service.from && Date.parse(service.from) < scope.span.from;
  if (!hasOlder) return null;
  return (
    <Button onClick={() => setScope({ last: 'all' })}>
      {verdictQuery(scope).retained ? 'Chart the analyzed range' : 'Analyze all snapshots'}
    </Button>
  );
}

export function ServiceVerdict({
  service,
  scope,
  result,
}: Props & { result: ApiResult<Report> }): ReactNode {
  if (!result.data && !result.error) {
    return (
      <Card flush>
        <Loading label="Looking for leaks" />
      </Card>
    );
  }
  return (
    <Loaded result={result}>
      {(report) => (
        <div className="stack" aria-busy={result.isLoading}>
          <ArchiveNote reply={report} />
          <VerdictCard service={service.name} report={report} range={scope.params}>
            {result.isLoading ? (
              <span className="row muted">
                <Spinner /> Analyzing the new range…
              </span>
            ) : (
              <LookFurther {...{ service, scope }} />
            )}
          </VerdictCard>
          <LaterData {...{ service, scope }} finding={report.findings[0]} />
        </div>
      )}
    </Loaded>
  );
}

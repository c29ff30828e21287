'use client';

import { Activity, Bell, BellOff, Flame, GitCompareArrows } from 'lucide-react';
import { useParams } from 'next/navigation';
import type { ReactNode } from 'react';
import { SaveViewButton } from '@/components/investigations/save-view';
import { LaterData } from '@/components/service/later-data';
import { frozenQuery, verdictQuery, type Scope } from '@/components/view/range';
import { WithService } from '@/components/service/service-page';
import { useScope } from '@/components/service/use-scope';
import { useServiceData } from '@/components/service/use-service-data';
import { apiUrl, refresh, request, useAction, useApi } from '@/components/ui/api';
import { Notice } from '@/components/ui/badge';
import { Button, LinkButton } from '@/components/ui/button';
import { Page } from '@/components/ui/page';
import { useCanEdit } from '@/components/ui/session';
import { ErrorNotice, Loaded } from '@/components/ui/states';
import { Time } from '@/components/ui/time';
import { adviceOf } from '@/lib/advice';
import type { Finding, Report } from '@/lib/model/report';
import { shortFunction } from '@/lib/util/display';
import { compareLink, serviceLink, snapshotLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import { withQuery } from '@/lib/util/url';
import { AdviceCard } from './advice-card';
import { Answer, StatusBadge } from '@/components/verdict/answer';
import { CodeCard } from './code-card';
import { EvidenceCard } from './evidence-card';
import { FindingFacts } from '@/components/verdict/finding-facts';
import styles from '@/components/verdict/findings.module.css';
import { FixCard } from './fix-card';
import { HolderCard } from './holder-card';
import { StackCard } from './stack-card';
import { TrendCard } from './trend-card';
import { findByKey, standingsIn, type FindingStatus } from '@/components/verdict/words';

interface Context {
  service: ServiceJson;
  scope: Scope;
  report: Report;
}

interface DetailProps extends Context {
  finding: Finding;
  standing: FindingStatus;
  notice?: ReactNode;
}

const NOTICES: Partial<Record<FindingStatus, string>> = {
  resolved:
    'Later runs have been watched long enough, and do not have this leak. This page shows the leak as it was before.',
  expected:
    'This growth is marked as expected, so it does not count towards the verdict and does not trigger alerts.',
};

function TraceLink({ finding: { trace } }: { finding: Finding }): ReactNode {
  if (!trace) return null;
  return (
    <LinkButton icon={<Activity />} href={snapshotLink(trace.snapshotId, { key: trace.site })}>
      Open the trace
    </LinkButton>
  );
}

function ProfileLinks({ finding, isOver }: { finding: Finding; isOver: boolean }): ReactNode {
  const { beforeSnapshotId: before, afterSnapshotId: after, site } = finding;
  if (!site || !after) return null;
  const view = { fn: site.function };
  // Without a start, the other snapshot may be a peer's, or from after a restart.
  const isGrowth = finding.startedAt !== null;
  const compareGrowth = isOver ? 'Compare its start and end' : 'Compare before and now';
  return (
    <>
      {before && (
        <LinkButton
          variant="primary"
          icon={<GitCompareArrows />}
          href={compareLink(before, after, view)}
        >
          {isGrowth ? compareGrowth : 'Compare the two snapshots'}
        </LinkButton>
      )}
      <LinkButton icon={<Flame />} href={snapshotLink(after, view)}>
        Open the snapshot
      </LinkButton>
    </>
  );
}

function Detail({ service, scope, report, finding, standing, notice }: DetailProps): ReactNode {
  const canEdit = useCanEdit();
  const isExpected = standing === 'expected';
  const isOver = standing === 'resolved' || standing === 'past';
  const mark = useAction(async () => {
    const url = apiUrl(['services', service.name, 'findings', finding.key]);
    await request('PATCH', url, { expected: !isExpected });
    await refresh();
  });
  const { title } = adviceOf(finding);
  const place = finding.site ? shortFunction(finding.site.function) : 'the process';
  const remark = notice ?? NOTICES[standing];
  return (
    <Page
      title={title}
      badges={<StatusBadge status={standing} />}
      trail={[
        ...(canEdit ? [{ href: '/', label: 'Services' }] : []),
        { href: withQuery(serviceLink(service.name), scope.params), label: service.name },
      ]}
      actions={
        canEdit && (
          <>
            <Button
              icon={isExpected ? <Bell /> : <BellOff />}
              disabled={mark.pending}
              onClick={() => mark.run()}
            >
              {isExpected ? 'Stop expecting it' : 'Mark as expected'}
            </Button>
            {!notice && (
              <SaveViewButton
                title={`${service.name}: growth in ${place}`}
                query={frozenQuery(scope)}
              />
            )}
          </>
        )
      }
    >
      <ErrorNotice error={mark.error} />
      {remark && <Notice tone={standing === 'resolved' ? 'ok' : 'accent'}>{remark}</Notice>}
      <Answer
        label="Finding"
        status={standing}
        sentence={finding.holder?.sentence ?? finding.summary}
      >
        <div className={styles.finding}>
          <div className={styles.about}>
            {finding.holder && <p className="wrap">{finding.summary}</p>}
            <FindingFacts service={service.name} {...{ finding, standing }} />
          </div>
          <div className="row">
            <TraceLink finding={finding} />
            <ProfileLinks finding={finding} isOver={isOver} />
          </div>
        </div>
      </Answer>
      {canEdit && !remark && <LaterData {...{ service, scope, finding }} />}
      <div className={styles.columns}>
        <div className="stack">
          <CodeCard service={service.name} finding={finding} />
          <HolderCard service={service.name} {...{ finding, isOver }} />
          <StackCard service={service} finding={finding} />
          <AdviceCard finding={finding} />
        </div>
        <div className="stack">
          <TrendCard service={service.name} finding={finding} runs={report.runs} />
          {canEdit && <FixCard {...{ service, finding, report }} />}
          <EvidenceCard finding={finding} />
        </div>
      </div>
    </Page>
  );
}

/** A link from an old alert must still lead somewhere. */
function LastSeen({ findingKey, ...context }: Context & { findingKey: string }): ReactNode {
  const record = useApi(apiUrl(['services', context.service.name, 'findings', findingKey]));
  return (
    <Loaded result={record}>
      {({ finding, expected, lastSeenAt }) => (
        <Detail
          {...context}
          finding={finding}
          standing={expected ? 'expected' : 'past'}
          notice={
            <>
              The snapshots in this range do not show this finding. Here it is as it was last seen,
              at <Time value={lastSeenAt} />.
            </>
          }
        />
      )}
    </Loaded>
  );
}

function FindingPage({ service }: { service: ServiceJson }): ReactNode {
  const { key } = useParams<{ key: string }>();
  const scope = useScope(service);
  const result = useServiceData(
    apiUrl(['services', service.name, 'findings'], verdictQuery(scope)),
    service,
  );
  return (
    <Loaded result={result} label="Looking for leaks">
      {(report) => {
        const found = findByKey(standingsIn(report), key);
        const context = { service, scope, report };
        return found ? (
          <Detail {...context} {...found} />
        ) : (
          <LastSeen {...context} findingKey={key} />
        );
      }}
    </Loaded>
  );
}

export function FindingScreen(): ReactNode {
  return <WithService>{(service) => <FindingPage service={service} />}</WithService>;
}

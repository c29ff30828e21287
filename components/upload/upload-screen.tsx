'use client';

import { ArrowRight, Flame, GitCompareArrows, Upload } from 'lucide-react';
import { parseAsString, useQueryStates } from 'nuqs';
import { useEffect, useState, type ReactNode } from 'react';
import { spanOf } from '@/components/charts/series';
import { VerdictCard } from '@/components/verdict/verdict-card';
import { isoRange } from '@/components/view/range';
import { useService } from '@/components/source/source-link';
import { apiUrl, useApi } from '@/components/ui/api';
import { LinkButton } from '@/components/ui/button';
import { Card, Page } from '@/components/ui/page';
import { Loaded } from '@/components/ui/states';
import type { Report } from '@/lib/model/report';
import { compareLink, serviceLink, snapshotLink, type RangeLink } from '@/lib/model/links';
import { withQuery } from '@/lib/util/url';
import { DAY } from '@/lib/util/units';
import { snapshotsOf, useBatch, type UploadBatch, type UploadEntry } from './batch';
import { BatchCard } from './batch-card';
import { BatchNotices } from './batch-notices';
import { comparablePair } from './pair';
import { Pickers } from './pickers';
import styles from './upload.module.css';
import { useUpload } from './use-upload';

const CAPTURE = 'leakscope watch localhost:6060 --for 20m --save profiles';

/** The files cannot be kept in the address, but what they were judged over can. */
const OUTCOME = { judged: parseAsString, from: parseAsString, to: parseAsString };

const seen = new WeakSet<UploadEntry[]>();

/** Files that add to a service's series are judged along with the day before them. */
function outcomeOf(batch: UploadBatch): {
  judged: string | null;
  from: string | null;
  to: string | null;
} {
  const times = snapshotsOf(batch).map(({ capturedAt }) => Date.parse(capturedAt));
  if (batch.activity || times.length === 0) return { judged: null, from: null, to: null };
  const { from, to } = spanOf(times);
  const start = batch.isNewService ? from : Math.max(0, Math.min(from, to - DAY));
  return { judged: batch.service ?? null, ...isoRange({ from: start, to }) };
}

interface VerdictProps {
  service: string;
  range: RangeLink;
  /** The snapshot's id, when the batch holds just one. */
  only?: string;
  /** Two of the batch's snapshots that can be compared, the earlier first. */
  pair?: [string, string];
}

/** The two snapshots that show the first finding say more than any other two. */
function pairOf({ findings: [first] }: Report, fallback: [string, string]): [string, string] {
  const { beforeSnapshotId: before, afterSnapshotId: after } = first ?? {};
  return before && after ? [before, after] : fallback;
}

function Verdict({ service, range, only, pair }: VerdictProps): ReactNode {
  const report = useApi(apiUrl(['services', service, 'findings'], { ...range }));
  // With nothing later to show, the service's own range is right, and follows new snapshots.
  const isLatest = useService(service)?.to === range.to;
  const isOneDay = Date.parse(range.to ?? '') - Date.parse(range.from ?? '') <= DAY;
  const linked = isLatest && isOneDay ? {} : range;
  return (
    <Loaded result={report} label="Looking for leaks">
      {(data) => (
        <VerdictCard service={service} report={data} range={linked}>
          <div className="row">
            {only && (
              <LinkButton
                href={snapshotLink(only)}
                icon={<Flame />}
                variant={data.findings.length > 0 ? 'default' : 'primary'}
              >
                Open the snapshot
              </LinkButton>
            )}
            {pair && (
              <LinkButton href={compareLink(...pairOf(data, pair))} icon={<GitCompareArrows />}>
                Compare
              </LinkButton>
            )}
            <LinkButton href={withQuery(serviceLink(service), { ...linked })} icon={<ArrowRight />}>
              Open {service}
            </LinkButton>
          </div>
        </VerdictCard>
      )}
    </Loaded>
  );
}

function DropZone(): ReactNode {
  return (
    <>
      <div className={styles.zone}>
        <Upload />
        <h2>Drop files or a folder anywhere</h2>
        <p className="muted">
          Whatever you have: pprof profiles, goroutine dumps, execution traces, a goleak failure,
          metrics, an OOM report, or a support bundle. You can also paste text, such as the output
          of pprof top. Files and folders named for pods become instances.
        </p>
        <Pickers primary />
      </div>
      <Card title="Nothing captured yet?">
        <p>
          One profile or dump can show a possible leak. To confirm it, capture a series. Run this
          for a service that imports <code>net/http/pprof</code>:
        </p>
        <pre tabIndex={0}>{CAPTURE}</pre>
      </Card>
    </>
  );
}

/** Coming back to a batch shows it again. Opening the page anew after seeing it starts afresh. */
function useShownBatch(isReturning: boolean): UploadBatch | null {
  const batch = useBatch();
  const [past] = useState(() => !isReturning && batch && seen.has(batch.entries) && batch.entries);
  useEffect(() => {
    if (batch && !batch.activity) seen.add(batch.entries);
  }, [batch]);
  return batch?.entries === past ? null : batch;
}

export function UploadScreen(): ReactNode {
  const { service } = useUpload();
  const [inAddress, setAddress] = useQueryStates(OUTCOME, { history: 'replace' });
  const batch = useShownBatch(inAddress.judged !== null);
  const { judged, from, to } = batch ? outcomeOf(batch) : inAddress;
  const [first, ...others] = batch ? snapshotsOf(batch) : [];
  const hasBatch = batch !== null;
  useEffect(() => {
    if (hasBatch) void setAddress({ judged, from, to });
  }, [hasBatch, judged, from, to, setAddress]);

  return (
    <Page
      title={service ? `Upload to ${service}` : 'Upload'}
      trail={service ? [{ href: serviceLink(service), label: service }] : undefined}
      width={batch || judged ? 'normal' : 'narrow'}
      actions={(batch || judged) && <Pickers />}
    >
      {batch && <BatchNotices batch={batch} />}
      {judged && (
        <Verdict
          service={judged}
          range={{ from, to }}
          only={others.length === 0 ? first?.id : undefined}
          pair={batch ? comparablePair(snapshotsOf(batch)) : undefined}
        />
      )}
      {batch && batch.entries.length > 0 && <BatchCard batch={batch} />}
      {!judged && !batch?.activity && <DropZone />}
    </Page>
  );
}

'use client';

import { GitCompareArrows } from 'lucide-react';
import { parseAsString, useQueryStates } from 'nuqs';
import type { ReactNode } from 'react';
import { ArchiveNote } from '@/components/archive/archive-note';
import { spanOf, type Span } from '@/components/charts/series';
import { SaveViewButton } from '@/components/investigations/save-view';
import { isoRange } from '@/components/view/range';
import { ServicePage, WithService } from '@/components/service/service-page';
import { useServiceData } from '@/components/service/use-service-data';
import { apiUrl } from '@/components/ui/api';
import { Notice } from '@/components/ui/badge';
import { LinkButton } from '@/components/ui/button';
import { useCanEdit } from '@/components/ui/session';
import { Loaded, Loading } from '@/components/ui/states';
import type { FixReport } from '@/lib/model/report';
import { compareLink, findingLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import { Answer } from '@/components/verdict/answer';
import { FindingRow } from '@/components/verdict/finding-row';
import { FixChart } from './fix-chart';
import { FixForm } from './fix-form';
import { FixFacts } from './fix-result';
import {
  byLastRestart,
  byVersions,
  isComplete,
  sideOf,
  type FixQuery,
} from '@/components/verdict/fix-sides';
import { distinctTitles } from '@/lib/advice';

const PARAMS = {
  beforeVersion: parseAsString,
  beforeFrom: parseAsString,
  beforeTo: parseAsString,
  afterVersion: parseAsString,
  afterFrom: parseAsString,
  afterTo: parseAsString,
};
const CLEARED = Object.fromEntries(Object.keys(PARAMS).map((name) => [name, null]));

/** Each side narrowed to the snapshots that were judged, so that later ones do not change it. */
function frozen(query: FixQuery, { before, after }: FixReport): FixQuery {
  return {
    ...query,
    ...(before.window && { beforeFrom: before.window.from, beforeTo: before.window.to }),
    ...(after.window && { afterFrom: after.window.from, afterTo: after.window.to }),
  };
}

function Outcome(props: { service: ServiceJson; query: FixQuery; report: FixReport }): ReactNode {
  const { service, query, report } = props;
  const { status, headline, results, before, after } = report;
  const titles = distinctTitles(results.map(({ finding }) => finding));
  const sides = frozen(query, report);
  const { kind = 'heap', site } = results[0]?.finding ?? {};
  const comparison = compareLink(sideOf(sides, 'before'), sideOf(sides, 'after'), {
    service: service.name,
    kind,
    fn: site?.function,
  });
  const canCompare =
    before.window && after.window && service.kinds.some(({ name }) => name === kind);
  const actions = canCompare && (
    <LinkButton href={comparison} icon={<GitCompareArrows />}>
      Compare their profiles
    </LinkButton>
  );
  return (
    <Answer label="Outcome" status={status} sentence={headline} actions={actions}>
      {results.map((result, index) => {
        const { window } =
          result.status === 'new' || result.status === 'still-leaking' ? after : before;
        const { finding } = result;
        const href = findingLink(service.name, finding.key, { ...window });
        return (
          <FindingRow
            key={finding.key}
            finding={finding}
            title={titles[index]}
            status={result.status}
            href={href}
          >
            <FixFacts result={result} query={query} />
          </FindingRow>
        );
      })}
      <div className="muted wrap">
        <p>
          <strong>Before.</strong> {before.headline}
        </p>
        <p>
          <strong>After.</strong> {after.headline}
        </p>
      </div>
    </Answer>
  );
}

/** Null while a side has no snapshots. */
function spanOfBoth({ before, after }: FixReport): Span | null {
  if (!before.window || !after.window) return null;
  return spanOf(
    [before.window, after.window].flatMap(({ from, to }) => [from, to].map(Date.parse)),
  );
}

function FixPage({ service }: { service: ServiceJson }): ReactNode {
  const [asked, setAsked] = useQueryStates(PARAMS);
  const known = isComplete(asked) ? asked : byVersions(service);
  const latest = useServiceData(
    known ? null : apiUrl(['services', service.name, 'findings'], { retained: 'true' }),
    service,
  );
  const query = known ?? (latest.data && byLastRestart(latest.data));
  const fix = useServiceData(
    query ? apiUrl(['services', service.name, 'fix'], query) : null,
    service,
  );
  const canEdit = useCanEdit();
  const span = fix.data && spanOfBoth(fix.data);
  const actions = query && fix.data && span && (
    <SaveViewButton
      title={`Did the fix for ${service.name} work?`}
      query={{ ...frozen(query, fix.data), ...isoRange(span) }}
    />
  );
  if (!query && latest.isLoading) return <Loading />;
  return (
    <ServicePage service={service} actions={actions}>
      {query ? (
        <Loaded result={fix} label="Analyzing before and after">
          {(report) => (
            <>
              <ArchiveNote reply={report} />
              <Outcome {...{ service, query, report }} />
              {span && <FixChart {...{ service, query, report, span }} />}
            </>
          )}
        </Loaded>
      ) : (
        <Notice tone="accent">
          No second version and no restart has been seen yet. Deploy the fix and keep capturing, or
          choose a time range before the fix and one after it below.
        </Notice>
      )}
      {canEdit && (
        <FixForm
          service={service}
          query={query ?? {}}
          onChange={(wanted) => setAsked({ ...CLEARED, ...wanted })}
        />
      )}
    </ServicePage>
  );
}

export function FixScreen(): ReactNode {
  return <WithService>{(service) => <FixPage service={service} />}</WithService>;
}

'use client';

import type { ReactNode } from 'react';
import { StackTrace } from '@/components/source/stack-trace';
import { Notice } from '@/components/ui/badge';
import { LinkButton } from '@/components/ui/button';
import { Facts } from '@/components/ui/page';
import { useSource, useViewedData } from '@/components/view/view-state';
import { findingLink } from '@/lib/model/links';
import { lineWords, wakerWords } from '@/lib/trace/words';
import { formatCount, formatDuration, plural } from '@/lib/util/display';
import { sumOf } from '@/lib/util/collections';
import type { ChosenSite } from '@/lib/views/schemas/trace';
import { EntryName, VERDICT_TONES } from './site-columns';
import styles from './trace.module.css';

const NO_STACK = {
  earlier:
    'These goroutines started before the trace began, so the trace does not show what started them.',
  go: 'The runtime started these goroutines, as it does for time.AfterFunc, so they have no go statement.',
  callback: 'Each of these goroutines is a call from C into Go, so it has no go statement.',
};

export function SitePanel({ site }: { site: ChosenSite }): ReactNode {
  const source = useSource();
  const { kind, stack, lifetimes, lastWake, lastWakeMs } = site;
  return (
    <section aria-label="Chosen row" tabIndex={0} className={styles.body}>
      <h2>
        <EntryName row={site} />
      </h2>
      <Grounds site={site} />
      <h3>Where they start</h3>
      {stack.length > 0 ? (
        <StackTrace frames={stack} highlight={site.creator} {...source} />
      ) : (
        <p className="muted">{NO_STACK[kind]}</p>
      )}
      <Survivors site={site} />
      {lifetimes && (
        <>
          <h3>How long {formatCount(site.ended)} lived</h3>
          <Facts
            items={[
              ['Median', formatDuration(lifetimes.medianMs)],
              ['99th percentile', formatDuration(lifetimes.p99Ms)],
              ['Longest', formatDuration(lifetimes.longestMs)],
            ]}
          />
        </>
      )}
      <h3>Who last woke one</h3>
      <p>
        {lastWake
          ? `These goroutines were woken ${plural(site.wakes, 'time')}, last by ${wakerWords(lastWake.by, lastWake.frame)}, ${formatDuration(lastWakeMs ?? 0)} into the trace.`
          : 'Nothing woke these goroutines during the trace.'}
      </p>
      {site.wakerStack.length > 0 && (
        <StackTrace frames={site.wakerStack} highlight={lastWake?.frame} {...source} />
      )}
    </section>
  );
}

function Grounds({ site: { grounds, verdict, findingKey } }: { site: ChosenSite }): ReactNode {
  const { target, readOnly } = useViewedData().about;
  if (grounds.length === 0) return null;
  const { capturedAt, instance } = target.newest;
  // The service's newest report may rest on other data, so the link names this trace's moment.
  const scope = { from: capturedAt, to: capturedAt, instance: instance || undefined };
  return (
    <>
      <Notice tone={verdict ? VERDICT_TONES[verdict] : 'neutral'}>{grounds.join(' ')}</Notice>
      {findingKey && !readOnly && (
        <div>
          <LinkButton small href={findingLink(target.service, findingKey, scope)}>
            See how to fix it
          </LinkButton>
        </div>
      )}
    </>
  );
}

function Survivors({ site: { groups, alive } }: { site: ChosenSite }): ReactNode {
  const source = useSource();
  if (alive === 0) return null;
  const elsewhere = alive - sumOf(groups, ({ count }) => count);
  return (
    <>
      <h3>Where the {plural(alive, 'survivor is', 'survivors are')}</h3>
      {groups.map(({ state, count, longestWaitMs, stack, site }, i) => (
        <details key={i} open={i === 0} className={styles.group}>
          <summary>
            {formatCount(count)} in {state}
            {site && ` at ${lineWords(site)}`}
            {longestWaitMs > 0 && (
              <span className="muted">, up to {formatDuration(longestWaitMs)}</span>
            )}
          </summary>
          {stack.length > 0 ? (
            <StackTrace frames={stack} highlight={site} {...source} />
          ) : (
            <p className="muted">The trace has no stack for these goroutines.</p>
          )}
        </details>
      ))}
      {elsewhere > 0 && (
        <p className="muted">{formatCount(elsewhere)} more are in smaller groups.</p>
      )}
    </>
  );
}

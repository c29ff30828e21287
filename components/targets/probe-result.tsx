import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import type { Probe } from '@/lib/collect/polling/probe';
import { chartedType, isAllLeaked, kindsWith } from '@/lib/profile/kinds';
import { formatBytes, plural } from '@/lib/util/display';

export const FIGURE_SOURCES = {
  metrics: 'the metrics page',
  expvar: 'expvar',
  memstats: 'MemStats',
  none: 'nowhere',
} as const;

export function ProbeResult({ probe }: { probe: Probe }): ReactNode {
  if (!probe.ok) return <Notice tone="danger">{probe.message}</Notice>;
  const { heap, metrics } = probe.totals;
  const program = [probe.program ?? 'a Go process', probe.version].filter(Boolean).join(' ');
  const seen = [
    heap && `${formatBytes(heap.inuse_space)} of heap in use`,
    ...kindsWith('goroutines').map((kind) => {
      const totals = probe.totals[kind];
      const mark = isAllLeaked(kind) ? ' proved leaked' : '';
      return totals && plural(totals[chartedType(kind)], 'goroutine') + mark;
    }),
    metrics?.rss_bytes && `${formatBytes(metrics.rss_bytes)} RSS`,
  ].filter(Boolean);
  return (
    <>
      <Notice tone="ok">
        Found {program}
        {probe.goVersion && ` (${probe.goVersion})`} with {seen.join(', ')}.
        {metrics && ` Runtime metrics come from ${FIGURE_SOURCES[probe.figures]}.`}
      </Notice>
      {!metrics?.rss_bytes && (
        <p className="muted">
          The process does not report its RSS, so a leak outside the Go heap would be missed. Serve
          Prometheus metrics on this port, give a metrics URL, or run <code>leakscope agent</code>.
        </p>
      )}
      {probe.problems.length > 0 && <Notice tone="warning">{probe.problems.join(' ')}</Notice>}
    </>
  );
}

import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import type { Probe } from '@/lib/collect/polling/probe';
import { formatBytes, plural } from '@/lib/util/display';

export const FIGURE_SOURCES = {
  metrics: 'the metrics page',
  expvar: 'expvar',
  memstats: 'MemStats',
  none: 'nowhere',
} as const;

export function ProbeResult({ probe }: { probe: Probe }): ReactNode {
  if (!probe.ok) return <Notice tone="danger">{probe.message}</Notice>;
  const { heap, goroutine, goroutineleak, metrics } = probe.totals;
  const program = [probe.program ?? 'a Go process', probe.version].filter(Boolean).join(' ');
  const seen = [
    heap && `${formatBytes(heap.inuse_space)} of heap in use`,
    goroutine && plural(goroutine.goroutine, 'goroutine'),
    goroutineleak && `${plural(goroutineleak.goroutineleak, 'goroutine')} proved leaked`,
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

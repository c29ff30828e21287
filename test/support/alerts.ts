import { advance } from '@/lib/alerts/machine';
import type { Alert, Channel, Silence } from '@/lib/model/alert';
import { MINUTE } from '@/lib/util/units';
import type { RuleObservation } from '@/lib/model/alert';
import { silenceOf, tell } from '@/lib/alerts/notices';
import { observeLeaks } from '@/lib/alerts/observe/leaks';
import { DEFAULT_LEAK_RULE } from '@/lib/model/rule';
import type { Finding, Report } from '@/lib/model/report';

export function channel(fields: Partial<Channel> = {}): Channel {
  const health = { lastAttemptAt: null, lastError: null };
  const routing = { minSeverity: 'warning' as const, services: [] };
  return { id: 'pager', name: 'Pager', type: 'webhook', ...routing, ...health, ...fields };
}

/** A heap leak in the function `main.<key>`, or with no line for a key that ends in "-process". */
export function finding(
  key: string,
  {
    related = [],
    hours,
    ...fields
  }: Partial<Omit<Finding, 'related'>> & { related?: string[]; hours?: number } = {},
) {
  return {
    key,
    verdict: 'leak',
    kind: 'heap',
    site: key.endsWith('-process')
      ? null
      : { function: `main.${key}`, file: 'app/main.go', line: 7 },
    pattern: 'unbounded-map',
    summary: `${key} grows.`,
    consequence: { reason: 'lasting', text: 'It has grown for 3 h.' },
    ratePerHour: 1e6,
    unit: 'bytes',
    instances: { affected: ['pod-1'], total: 1 },
    timeToLimit: hours === undefined ? null : { hours, limitBytes: 2 ** 30, instance: 'pod-1' },
    beforeSnapshotId: null,
    afterSnapshotId: null,
    related: related.map((each) => ({ key: each })),
    ...fields,
  } as Finding;
}

export function report(dataAt: number, fields: Partial<Report> = {}) {
  const to = new Date(dataAt).toISOString();
  const verdict = fields.findings?.[0]?.verdict ?? 'healthy';
  const lists = { findings: [], expected: [], resolved: [], runs: [] };
  return { verdict, ...lists, timeToLimit: null, window: { from: to, to }, ...fields } as Report;
}

/** A service under watch, on a clock of its own. `heard` is what its channels were told. */
export class Watch {
  now = Date.parse('2026-06-01T00:00:00Z');
  dataAt = this.now;
  alerts: Alert[] = [];
  channels = [channel()];
  silences: Silence[] = [];
  heard: string[] = [];
  rule = DEFAULT_LEAK_RULE;
  trustsSilence = true;
  snapshotTimes = new Map<string, number>();
  private ids = 0;
  private last: Partial<Report> = {};

  constructor(readonly pace = { intervalMs: MINUTE, isLive: true }) {}

  /** This many snapshots arrive, and each gives the same report. */
  polls(count: number, fields: Partial<Report> = {}) {
    for (let i = 0; i < count; i++) {
      this.dataAt = this.now += this.pace.intervalMs;
      this.judge(fields);
    }
    return this;
  }

  /** Time passes with no data. */
  wait(ms: number) {
    this.now += ms;
    return this.judge(this.last);
  }

  judge(fields: Partial<Report>) {
    this.last = fields;
    const newest = report(this.dataAt, fields);
    return this.see(observeLeaks(this.rule, newest, this.pace, this.snapshotTimes));
  }

  see(observation: RuleObservation) {
    const { now, trustsSilence, channels } = this;
    const service = { id: 'service', name: 'checkout' };
    const moment = { now, trustsSilence, service, newId: () => `alert-${++this.ids}` };
    // Through JSON, as through the database: nothing may depend on what a process remembers.
    const stored = JSON.parse(JSON.stringify(this.alerts));
    this.alerts = advance(stored, observation, moment).map((current) => {
      const isSilenced = !!silenceOf(current, this.silences, now);
      const { alert, notices } = tell(current, { channels, service: service.name, isSilenced });
      for (const { event } of notices) this.heard.push(`${alert.resolution ?? event} ${alert.key}`);
      return alert;
    });
    return this;
  }

  silence(key: string | null, ms: number) {
    const words = { title: '', reason: '', createdBy: '' };
    const times = { createdAt: this.now, expiresAt: this.now + ms };
    this.silences.push({ id: 'silence', serviceId: 'service', key, ...words, ...times });
    return this;
  }
}

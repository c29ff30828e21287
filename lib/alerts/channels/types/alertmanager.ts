import type { AlertMessage } from '@/lib/model/alert-json';
import { HOUR, MINUTE } from '@/lib/util/units';
import type { Severity } from '@/lib/model/rule';
import { linesOf, subjectOf } from '../../words';
import {
  BEARER_TOKEN,
  type ChannelDestination,
  type ChannelType,
  type Post,
} from '../channel-type';
import { matchSilences } from './alertmanager-silences';
import { alertmanagerUrl } from './alertmanager-url';

/** Alertmanager keeps alerts in memory, so it must hear of them again after its own restart. */
const REPEAT_MS = MINUTE;
/** Long enough that a restart of Leakscope does not resolve an alert and fire it again. */
const VALID_MS = HOUR;
const TEST_VALID_MS = 2 * MINUTE;

export const alertmanager: ChannelType = {
  id: 'alertmanager',
  label: 'Alertmanager',
  urlExample: 'http://alertmanager:9093',
  credentials: [BEARER_TOKEN],
  post: (destination, message, _, now) => alertmanagerPost(destination, [message], now),
  repeats: { everyMs: REPEAT_MS, post: alertmanagerPost, matchSilences },
};

export function alertmanagerPost(
  { url }: ChannelDestination,
  messages: AlertMessage[],
  now: number,
): Post {
  const alerts = messages.flatMap((message) => alertsOf(message, now));
  return { url: alertmanagerUrl(url, 'alerts'), body: JSON.stringify(alerts) };
}

/** Severity is a label, for routing. So an escalation ends one alert there and starts another. */
function alertsOf(message: AlertMessage, now: number): object[] {
  const { event, alert, previousSeverity } = message;
  if (event === 'resolved') return [postable(message, previousSeverity ?? alert.severity, now)];
  const validMs = event === 'test' ? TEST_VALID_MS : VALID_MS;
  const current = postable(message, alert.severity, now + validMs);
  if (event !== 'escalated') return [current];
  const superseded = {
    ...alert,
    resolutionText: 'The alert has become critical, and is still firing.',
  };
  return [current, postable({ ...message, alert: superseded }, 'warning', now)];
}

/** Labels are an alert's identity, so all that can change is an annotation. */
function postable(message: AlertMessage, severity: Severity, endsAt: number): object {
  const { event, alert, openedAs } = message;
  const { site, links } = alert;
  const type = event === 'test' ? 'test' : alert.ruleType;
  const name = type.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
  return {
    labels: { alertname: `Leakscope${name}`, service: openedAs, severity, alert_id: alert.id },
    annotations: {
      summary: subjectOf(alert),
      description: linesOf(alert).join('\n'),
      ...(alert.kind && { kind: alert.kind }),
      ...(site && { function: site.function, file: site.file, line: String(site.line) }),
      ...(alert.holder && { holder: alert.holder.path }),
      ...(links.investigation && { investigation_url: links.investigation }),
    },
    // Another replica's clock may have stamped the start, and an end before it is refused.
    startsAt: new Date(Math.min(Date.parse(alert.firedAt ?? alert.openedAt), endsAt)).toISOString(),
    endsAt: new Date(endsAt).toISOString(),
    generatorURL: links.investigation ?? links.service,
  };
}

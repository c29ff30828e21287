import { limitWords, siteWords } from '@/lib/detect/findings/words';
import { formatCount, printable } from '@/lib/util/display';
import type { AlertJson, AlertMessage } from '@/lib/model/alert-json';

const NAMED_INSTANCES = 5;

/** `Heap leak at cache.Put (cache/lru.go:42)` */
export function causeOf({ title, site }: Pick<AlertJson, 'title' | 'site'>): string {
  return site ? `${title} at ${printable(siteWords(site))}` : title;
}

export function subjectOf(alert: AlertJson): string {
  return `${alert.service}: ${causeOf(alert)}`;
}

export function headlineOf({ event, alert }: AlertMessage): string {
  const firing = alert.severity === 'critical' ? 'Critical' : 'Warning';
  const state = { firing, escalated: 'Now critical', resolved: 'Resolved', test: 'Test' }[event];
  return `[${state}] ${subjectOf(alert)}`;
}

export function instanceWords(instances: string[]): string {
  const named = instances.slice(0, NAMED_INSTANCES).join(', ');
  const more = instances.length - NAMED_INSTANCES;
  return more > 0 ? `${named} and ${formatCount(more)} more` : named;
}

export function limitSentence({ timeToLimit }: Pick<AlertJson, 'timeToLimit'>): string {
  if (!timeToLimit) return '';
  const words = limitWords(timeToLimit);
  const where = timeToLimit.instance && ` on ${timeToLimit.instance}`;
  return `${words[0].toUpperCase()}${words.slice(1)}${where}.`;
}

/** What is wrong, or why it is over, as lines of plain text. */
export function linesOf(alert: AlertJson): string[] {
  if (alert.resolutionText) return [alert.resolutionText];
  const { summary, site, instances, fix } = alert;
  return [
    alert.holder?.sentence ?? '',
    `${summary} ${limitSentence(alert)}`.trim(),
    alert.consequence ? `Why now: ${alert.consequence}` : '',
    site?.file ? `Line: ${site.file}${site.line > 0 ? `:${site.line}` : ''}` : '',
    instances.length > 0 ? `Instances: ${instanceWords(instances)}` : '',
    fix ? `Fix: ${fix}` : '',
  ].filter(Boolean);
}

/** Cuts text to at most `longest` UTF-16 units, never within a character. */
export function shorten(text: string, longest: number): string {
  if (text.length <= longest) return text;
  return `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

import type { AlertReplay } from '@/lib/model/report';
import { formatTime, plural } from '@/lib/util/display';
import { TerminalPage, type PageStyle } from './page';

export function describeReplay({ alerts, verdicts }: AlertReplay, style: PageStyle): string {
  const page = new TerminalPage(style);
  if (verdicts === 0) {
    page.paragraph('Replay: the files have no timestamps, so no alert would have fired.', 'bold');
    return page.toString();
  }
  const fired = alerts.length === 0 ? 'no alert' : plural(alerts.length, 'alert');
  page.paragraph(
    `Replay: the default rule would have fired ${fired} in ${plural(verdicts, 'check')}.`,
    alerts.length === 0 ? 'green' : 'red',
  );
  for (const { firedAt, resolvedAt, severity, summary, consequence } of alerts) {
    const end = resolvedAt ? `resolved at ${formatTime(resolvedAt, 'utc')}` : 'is still firing';
    page.field(severity === 'critical' ? 'Critical' : 'Warning', [
      `Fired at ${formatTime(firedAt, 'utc')}, and ${end}.`,
      ...(consequence ? [`Why it fired: ${consequence}`] : []),
      summary,
    ]);
  }
  return page.toString();
}

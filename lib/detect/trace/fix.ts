import type { Finding, FixResult } from '@/lib/model/report';
import { formatCount, plural } from '@/lib/util/display';
import type { Digest } from '../input/digest';
import { examineTraces, keysOf, turnoverIn } from './report';

/** For a finding with no series behind it. Only a later trace of the same code at work clears it. */
export function outcomeInTraces(finding: Finding, after: readonly Digest[]): FixResult {
  const result = { finding, beforeRatePerHour: finding.ratePerHour, afterRatePerHour: null };
  const unsure = (reason: string): FixResult => ({ ...result, status: 'too-early', reason });
  if (!finding.trace)
    return unsure(
      'This finding did not come from a series of profiles, so there is no growth rate to compare.',
    );
  const examined = examineTraces(after);
  const again = examined
    .flatMap(({ findings }) => findings)
    .find((each) => keysOf(each).includes(finding.key));
  if (again) return unsure(`A later trace still shows a possible leak. ${again.summary}`);
  const clean = examined.map((each) => turnoverIn(each, finding)).find(({ isClean }) => isClean);
  if (!clean) {
    return unsure(
      'No later trace shows these goroutines starting and ending. Record a trace under the same load.',
    );
  }
  const reason = `In a later trace the same function started ${plural(clean.started, 'goroutine')}, and ${formatCount(clean.started - clean.alive)} ended.`;
  return { ...result, status: 'fixed', reason };
}

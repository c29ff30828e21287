import type { ReactNode } from 'react';
import { Facts } from '@/components/ui/page';
import type { FixResult } from '@/lib/model/report';
import type { FixQuery } from '@/components/verdict/fix-sides';
import { rateText } from '@/components/verdict/words';

/** A finding's rate on either side of a fix, and the grounds for what became of it. */
export function FixFacts({ result, query }: { result: FixResult; query: FixQuery }): ReactNode {
  const { finding, beforeRatePerHour, afterRatePerHour, reason } = result;
  const label = (side: string, version?: string | null): string =>
    version ? `${side} (${version})` : side;
  return (
    <>
      <Facts
        items={[
          [label('Before', query.beforeVersion), rateText(beforeRatePerHour, finding.unit)],
          [label('After', query.afterVersion), rateText(afterRatePerHour, finding.unit)],
        ]}
      />
      <p className="wrap">{reason}</p>
    </>
  );
}

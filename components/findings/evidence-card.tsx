import type { ReactNode } from 'react';
import { Card } from '@/components/ui/page';
import type { Finding } from '@/lib/model/report';
import { amountWords, consequenceWords } from '@/lib/detect/findings/words';
import { formatCount } from '@/lib/util/display';
import { NextSteps, Sentences } from '@/components/verdict/answer';
import { Site } from '@/components/verdict/finding-row';
import styles from '@/components/verdict/findings.module.css';
import { rateText } from '@/components/verdict/words';
import { isCaptureStep } from './holder-card';

const MOST_NAMED = 8;

function affectedText({ instances: { affected, total } }: Finding): string[] {
  if (total < 2) return [];
  const names = affected.slice(0, MOST_NAMED).map((name) => name || '(unnamed)');
  const rest = affected.length - names.length;
  return [
    `This growth was found on ${names.join(', ')}${rest > 0 ? ` and ${formatCount(rest)} more` : ''}.`,
  ];
}

export function EvidenceCard({ finding }: { finding: Finding }): ReactNode {
  const { reasons, related, timeToLimit } = finding;
  const nextSteps = finding.nextSteps.filter((step) => !isCaptureStep(step));
  return (
    <Card title="Evidence">
      <Sentences
        items={[
          ...reasons,
          ...affectedText(finding),
          ...consequenceWords(finding),
          ...(timeToLimit ? [timeToLimit.basis] : []),
        ]}
      />
      {related.length > 0 && (
        <>
          <h3>Related growth</h3>
          <ul className={styles.sentences}>
            {related.map(({ site, relation, ratePerHour, amount, unit }, index) => (
              <li key={index}>
                {site ? <Site frame={site} /> : 'The whole process'}: {relation} (
                {rateText(ratePerHour, unit) ?? amountWords(amount, unit)})
              </li>
            ))}
          </ul>
        </>
      )}
      {nextSteps.length > 0 && (
        <>
          <h3>What to capture next</h3>
          <NextSteps steps={nextSteps} />
        </>
      )}
    </Card>
  );
}

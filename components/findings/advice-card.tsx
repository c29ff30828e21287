'use client';

import { Check, X } from 'lucide-react';
import { useQueryState } from 'nuqs';
import type { ReactNode } from 'react';
import { Button } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { adviceFor, type Advice } from '@/lib/advice';
import type { Finding } from '@/lib/model/report';
import styles from '@/components/verdict/findings.module.css';

function GoCode({ source }: { source: string }): ReactNode {
  return (
    <pre tabIndex={0}>
      {source
        .split(/((?<=^|\s)\/\/ .*)/)
        .map((part, i) => (i % 2 ? <em key={i}>{part}</em> : part))}
    </pre>
  );
}

function Remedy({ advice: { explanation, fix, wrong, right } }: { advice: Advice }): ReactNode {
  return (
    <>
      <p>
        {explanation} <strong>{fix}</strong>
      </p>
      {wrong && right && (
        <div className={styles.examples}>
          <figure className={styles.wrong}>
            <figcaption>
              <X /> Leaks
            </figcaption>
            <GoCode source={wrong} />
          </figure>
          <figure className={styles.right}>
            <figcaption>
              <Check /> Does not leak
            </figcaption>
            <GoCode source={right} />
          </figure>
        </div>
      )}
    </>
  );
}

export function AdviceCard({ finding }: { finding: Finding }): ReactNode {
  const { pattern, candidates, goVersion } = finding;
  const [wanted, setWanted] = useQueryState('cause', { history: 'replace' });
  const advice = adviceFor(pattern, goVersion);
  const causes = candidates.filter((candidate) => candidate !== pattern);
  const cause =
    causes.find((candidate) => candidate === wanted) ?? (advice.wrong ? null : causes[0]);
  return (
    <Card title="How to fix it">
      <Remedy advice={advice} />
      {causes.length > 0 && (
        <>
          <p className="muted">
            {advice.wrong
              ? 'The same stacks can also come from:'
              : 'The stacks do not show the exact cause. Look at the code for one of these:'}
          </p>
          <div className="row">
            {causes.map((candidate) => (
              <Button
                key={candidate}
                small
                aria-pressed={candidate === cause}
                onClick={() => setWanted(candidate === wanted ? null : candidate)}
              >
                {adviceFor(candidate, goVersion).title}
              </Button>
            ))}
          </div>
          {cause && <Remedy advice={adviceFor(cause, goVersion)} />}
        </>
      )}
    </Card>
  );
}

'use client';

import { Check, X } from 'lucide-react';
import { useQueryState } from 'nuqs';
import type { ReactNode } from 'react';
import { Button } from '@/components/ui/button';
import { Card } from '@/components/ui/page';
import { adviceOf, CAUSE_HEADINGS, type PossibleCause, type CodeFact } from '@/lib/advice';
import type { Finding } from '@/lib/model/report';
import { Site } from '@/components/verdict/finding-row';
import styles from '@/components/verdict/findings.module.css';
import { shortLocation } from '@/lib/util/display';

function GoCode({ source }: { source: string }): ReactNode {
  return (
    <pre tabIndex={0}>
      {source
        .split(/((?<=^|\s)\/\/ .*)/)
        .map((part, i) => (i % 2 ? <em key={i}>{part}</em> : part))}
    </pre>
  );
}

function Example({ cause: { wrong, right } }: { cause: PossibleCause }): ReactNode {
  if (!wrong || !right) return null;
  return (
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
  );
}

function Fact({ text, frame }: CodeFact): ReactNode {
  return (
    <span className="wrap">
      {text.split('`').map((part, i) => (i % 2 ? <code key={i}>{part}</code> : part))}{' '}
      {frame && (
        <span className="mono muted" title={frame.file}>
          {shortLocation(frame)}
        </span>
      )}
    </span>
  );
}

function Part({ heading, items }: { heading: string; items: ReactNode[] }): ReactNode {
  if (items.length === 0) return null;
  return (
    <section className={styles.remarks}>
      <h3>{heading}</h3>
      <ul className={styles.sentences}>
        {items.map((item, i) => (
          <li key={i}>{item}</li>
        ))}
      </ul>
    </section>
  );
}

export function AdviceCard({ finding }: { finding: Finding }): ReactNode {
  const { seen, code, hasOwnLines, leads, causes, certainty, aboutDependency } = adviceOf(finding);
  const [wanted, setWanted] = useQueryState('cause', { history: 'replace' });
  const cause = causes.find(({ id }) => id === wanted) ?? causes[0];
  return (
    <Card title="How to fix it">
      <Part
        heading="What the code shows"
        items={code.map((fact, i) => (
          <Fact key={i} {...fact} />
        ))}
      />
      <Part heading="What the profiles show" items={seen} />
      <Part
        heading="Where to look"
        items={leads.map(({ frame, why }) => (
          <>
            <Site frame={frame} /> {why}.
          </>
        ))}
      />
      <h3>{CAUSE_HEADINGS[certainty]}</h3>
      {causes.length > 1 && (
        <div className="row">
          {causes.map(({ id, title }) => (
            <Button key={id} small aria-pressed={id === cause.id} onClick={() => setWanted(id)}>
              {title}
            </Button>
          ))}
        </div>
      )}
      <p>
        {causes.length === 1 && `${cause.title}. `}
        {cause.explanation} <strong>{cause.fix}</strong>
      </p>
      {hasOwnLines && cause.wrong ? (
        <details>
          <summary className="muted">An example of this cause, not from your code</summary>
          <Example cause={cause} />
        </details>
      ) : (
        <Example cause={cause} />
      )}
      {aboutDependency && <p className="muted">{aboutDependency}</p>}
    </Card>
  );
}

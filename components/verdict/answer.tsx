import type { ReactNode } from 'react';
import { Badge } from '@/components/ui/badge';
import { CopyButton } from '@/components/ui/copy-button';
import styles from './findings.module.css';
import { LOOKS, toneColor } from './words';

type Status = keyof typeof LOOKS;

export function StatusBadge({ status }: { status: Status }): ReactNode {
  return <Badge tone={LOOKS[status].tone}>{LOOKS[status].label}</Badge>;
}

interface AnswerProps {
  label: string;
  status: Status;
  sentence: string;
  actions?: ReactNode;
  /** Sections, each set off by a rule. */
  children?: ReactNode;
}

/** The card that a page leads with: one sentence, and what it rests on. */
export function Answer({ label, status, sentence, actions, children }: AnswerProps): ReactNode {
  return (
    <section
      aria-label={label}
      className={styles.answer}
      style={{ borderLeftColor: toneColor(LOOKS[status].tone) }}
    >
      <div className={styles.lead}>
        <h2 aria-live="polite">{sentence}</h2>
        {actions}
      </div>
      {children}
    </section>
  );
}

export function Sentences({ items }: { items: string[] }): ReactNode {
  return (
    <ul className={styles.sentences}>
      {items.map((text) => (
        <li key={text}>{text}</li>
      ))}
    </ul>
  );
}

/** A step that ends in a shell command has it set apart, ready to copy. */
export function NextSteps({ steps }: { steps: string[] }): ReactNode {
  return steps.map((step) => {
    const [, text = step, command] = /^(.*?:) ((?:for|curl|leakscope) .*)$/.exec(step) ?? [];
    return (
      <div key={step} className={styles.step}>
        <p>{text}</p>
        {command && (
          <div className={styles.command}>
            <code>{command}</code>
            <CopyButton iconOnly small label="Copy the command" text={command} />
          </div>
        )}
      </div>
    );
  });
}

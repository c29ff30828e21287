'use client';

import { Info, TriangleAlert } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Button } from '@/components/ui/button';
import { classes } from '@/components/ui/classes';
import { distinctTitles } from '@/lib/advice';
import { growthWords } from '@/lib/detect/findings/words';
import type { Report } from '@/lib/model/report';
import { plural } from '@/lib/util/display';
import { findingLink, type RangeLink } from '@/lib/model/links';
import { Answer, NextSteps } from './answer';
import { FindingFacts } from './finding-facts';
import { FindingRow } from './finding-row';
import styles from './findings.module.css';
import { standingsIn } from './words';

const FIRST_FINDINGS = 3;

interface VerdictCardProps {
  service: string;
  report: Report;
  /** What the links to findings carry along. */
  range: RangeLink;
  /** Buttons beside the sentence. */
  children?: ReactNode;
}

export function VerdictCard({ service, report, range, children }: VerdictCardProps): ReactNode {
  const [showsAll, setShowsAll] = useState(false);
  const all = standingsIn(report);
  const titles = distinctTitles(all.map(({ finding }) => finding));
  const shown = showsAll ? all : all.slice(0, FIRST_FINDINGS);
  const { verdict, notes, growth = [] } = report;
  const reasons = [...growth.map(growthWords), ...report.reasons];
  const steps = verdict === 'suspect' ? report.findings[0].nextSteps.slice(0, 1) : report.nextSteps;
  return (
    <Answer label="Verdict" status={verdict} sentence={report.headline} actions={children}>
      {shown.map(({ finding, standing }, index) => (
        <FindingRow
          key={finding.key}
          finding={finding}
          title={titles[index]}
          status={standing}
          href={findingLink(service, finding.key, { ...range })}
          isLeading={index === 0 && standing === finding.verdict}
        >
          <FindingFacts {...{ service, finding, standing }} />
        </FindingRow>
      ))}
      {shown.length < all.length && (
        <div>
          <Button small onClick={() => setShowsAll(true)}>
            Show {plural(all.length - shown.length, 'more finding')}
          </Button>
        </div>
      )}
      {reasons.length + steps.length + notes.length > 0 && (
        <div className={styles.remarks}>
          {notes.map(({ severity, text }, index) => (
            <p key={index} className={classes(styles.note, severity === 'warning' && styles.warns)}>
              {severity === 'warning' ? <TriangleAlert /> : <Info />}
              {text}
            </p>
          ))}
          {reasons.length > 0 && <p className="muted">{reasons.join(' ')}</p>}
          <NextSteps steps={steps} />
        </div>
      )}
    </Answer>
  );
}

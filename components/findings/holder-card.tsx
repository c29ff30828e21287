'use client';

import { GitCompareArrows, Network } from 'lucide-react';
import type { ReactNode } from 'react';
import { Path } from '@/components/holders/holder-name';
import { Badge } from '@/components/ui/badge';
import { LinkButton } from '@/components/ui/button';
import { CopyButton } from '@/components/ui/copy-button';
import { Card, Facts } from '@/components/ui/page';
import { useCanEdit } from '@/components/ui/session';
import { Time } from '@/components/ui/time';
import { NextSteps, Sentences } from '@/components/verdict/answer';
import styles from '@/components/verdict/findings.module.css';
import { containerWords } from '@/lib/holders/containers';
import { briefPath, CAPTURE_COMMAND } from '@/lib/holders/words';
import type { FindingHolder } from '@/lib/model/finding-holder';
import { holderLink } from '@/lib/model/links';
import type { Finding } from '@/lib/model/report';
import { formatBytes } from '@/lib/util/display';
import { dashboardUrl } from '@/components/ui/dashboard-url';
import { CaptureButton, CaptureStatus, useAgents } from './capture-button';

export function isCaptureStep(step: string): boolean {
  return step.endsWith(CAPTURE_COMMAND);
}

/** One word to a POSIX shell, whatever it holds. */
function quoted(text: string): string {
  return /^[\w.:/@+][\w.:/@+-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function sizeWords({ bytes, baseBytes }: Pick<FindingHolder, 'bytes' | 'baseBytes'>): string {
  return (baseBytes === null ? '' : `${formatBytes(baseBytes)} to `) + formatBytes(bytes);
}

function Held({ holder }: { holder: FindingHolder }): ReactNode {
  const { path, container, errorBytes, bytes, remarks, others } = holder;
  const error = errorBytes >= bytes / 100 ? ` (±${formatBytes(errorBytes)})` : '';
  return (
    <>
      <div className={styles.command}>
        <strong>
          <Path path={path} stressesEnd />
        </strong>
        <CopyButton iconOnly small label="Copy the path" text={path} />
      </div>
      <Facts
        items={[
          ['Holds', sizeWords(holder) + error],
          ['In', container && containerWords(container)],
          ['Captured', <Time key="at" value={holder.capturedAt} />],
        ]}
      />
      {remarks.length > 0 && <Sentences items={remarks} />}
      {others.length > 0 && (
        <>
          <h3>Also holds memory from this site</h3>
          <ul className={styles.sentences}>
            {others.map((other) => (
              <li key={other.path}>
                <Path path={other.path} shown={briefPath(other.path)} />: {sizeWords(other)}
              </li>
            ))}
          </ul>
        </>
      )}
    </>
  );
}

/** The finding's own step writes a file. Here the capture can go straight to this server. */
function CaptureStep({ service, finding }: HolderCardProps): ReactNode {
  const step = finding.nextSteps.find(isCaptureStep);
  if (!step) return null;
  const instance = finding.instance && ` --instance ${quoted(finding.instance)}`;
  const command = `leakscope holders --pid PID --json | leakscope push - --url ${quoted(dashboardUrl())} --service ${quoted(service)}${instance}`;
  const words = step.startsWith('To name')
    ? 'A heap profile shows where memory was allocated, not what holds it. To find the variable, run this command twice, a few minutes apart, on the same machine as the process. It pauses the process briefly, and sends only names and sizes: '
    : step.slice(0, -CAPTURE_COMMAND.length);
  return <NextSteps steps={[words + command]} />;
}

interface HolderCardProps {
  service: string;
  finding: Finding;
}

export function HolderCard({
  service,
  finding,
  isOver,
}: HolderCardProps & { isOver: boolean }): ReactNode {
  const { holder } = finding;
  const canCapture = useCanEdit() && finding.kind === 'heap' && !isOver;
  const agents = useAgents(service, canCapture);
  if (!holder && !(canCapture && finding.nextSteps.some(isCaptureStep))) return null;
  return (
    <Card
      title={<>Who holds it {holder?.guess && <Badge tone="warning">guess</Badge>}</>}
      actions={
        <>
          {holder && (
            <LinkButton
              small
              icon={holder.baseSnapshotId ? <GitCompareArrows /> : <Network />}
              href={holderLink(holder)}
            >
              {holder.baseSnapshotId ? 'Compare the captures' : 'Open the capture'}
            </LinkButton>
          )}
          <CaptureButton {...{ service, finding, agents }} />
        </>
      }
    >
      <CaptureStatus {...{ service, finding, agents }} />
      {holder && <Held holder={holder} />}
      {canCapture && <CaptureStep {...{ service, finding }} />}
    </Card>
  );
}

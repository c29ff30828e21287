'use client';

import type { ReactNode } from 'react';
import { CodeBlock } from '@/components/source/code-block';
import { GapNotice, useAwaitedSource } from '@/components/source/gap-notice';
import { apiUrl } from '@/components/ui/api';
import { Card } from '@/components/ui/page';
import type { Finding } from '@/lib/model/report';
import { cautionsOf, gapToTell, sourceBlocks } from '@/lib/model/source-blocks';

export function CodeCard({ service, finding }: { service: string; finding: Finding }): ReactNode {
  useAwaitedSource(finding.sourceGaps ?? [], apiUrl(['services', service, 'findings']));
  const blocks = sourceBlocks(finding);
  const gap = gapToTell(finding);
  const notice = gap && <GapNotice service={service} gap={gap} />;
  if (blocks.length === 0) return notice;
  return (
    <Card title="The code">
      {blocks.map((block) => (
        <CodeBlock key={`${block.from} ${block.file}`} block={block} />
      ))}
      {cautionsOf(blocks).map((caution) => (
        <p key={caution} className="muted wrap">
          {caution}
        </p>
      ))}
      {notice}
    </Card>
  );
}

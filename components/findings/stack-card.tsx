'use client';

import { Link2 } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { SourceSettings } from '@/components/source/source-settings';
import { StackTrace } from '@/components/source/stack-trace';
import { Button } from '@/components/ui/button';
import { Card, Facts } from '@/components/ui/page';
import { useCanEdit } from '@/components/ui/session';
import type { Finding } from '@/lib/model/report';
import type { ServiceJson } from '@/lib/views/service-json';
import { Site } from '@/components/verdict/finding-row';

export function StackCard({
  service,
  finding,
}: {
  service: ServiceJson;
  finding: Finding;
}): ReactNode {
  const { kind, stack, site, creator, state, module, moduleVersion, ownCaller } = finding;
  const [isLinking, setLinking] = useState(false);
  const canEdit = useCanEdit();
  if (stack.length === 0) return null;
  return (
    <Card
      title={kind === 'goroutine' ? 'Where the goroutines are' : 'Where it is allocated'}
      actions={
        canEdit && (
          <Button small variant="ghost" icon={<Link2 />} onClick={() => setLinking(true)}>
            Source links
          </Button>
        )
      }
    >
      {(state || module || ownCaller) && (
        <Facts
          items={[
            ['State', state],
            ['Dependency', module && [module, moduleVersion].filter(Boolean).join(' ')],
            ['Nearest caller in your code', ownCaller && <Site frame={ownCaller} />],
          ]}
        />
      )}
      <StackTrace
        frames={stack}
        highlight={site}
        creator={creator}
        service={service.name}
        version={finding.versions.at(-1)}
        goVersion={finding.goVersion}
      />
      {isLinking && <SourceSettings service={service} onClose={() => setLinking(false)} />}
    </Card>
  );
}

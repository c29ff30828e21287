'use client';

import type { ReactNode } from 'react';
import { CopyButton } from '@/components/ui/copy-button';
import { Card } from '@/components/ui/page';
import { dashboardUrl } from '@/components/ui/dashboard-url';
import styles from './targets.module.css';

function sdkCode(url: string): string {
  return `host, _ := os.Hostname()
pyroscope.Start(pyroscope.Config{
	ApplicationName: "checkout",
	ServerAddress:   "${url}",
	Tags:            map[string]string{"instance": host},
	ProfileTypes: []pyroscope.ProfileType{
		pyroscope.ProfileInuseSpace,
		pyroscope.ProfileGoroutines,
	},
})`;
}

function agentCommand(url: string): string {
  return `leakscope agent --url ${url} \\\n  --service checkout --pprof localhost:6060 --pid "$PID"`;
}

/** Render it in the browser only: it shows the address that the browser used. */
export function PushHelp(): ReactNode {
  const url = dashboardUrl();
  return (
    <Card title="If Leakscope cannot reach the process">
      <div className={styles.ways}>
        <Way title="Run the agent beside it" code={agentCommand(url)}>
          The agent also reads RSS and the cgroup limit, and can run a tracer of native memory.
        </Way>
        <Way title="Or push with Pyroscope's Go SDK" code={sdkCode(url)}>
          Grafana Alloy can write to the same address.
        </Way>
      </div>
    </Card>
  );
}

function Way(props: { title: string; code: string; children: ReactNode }): ReactNode {
  return (
    <div className="stack">
      <div className="row">
        <h3>{props.title}</h3>
        <CopyButton small label="Copy" text={props.code} className="push" />
      </div>
      <pre tabIndex={0}>{props.code}</pre>
      <p className="muted">{props.children}</p>
    </div>
  );
}

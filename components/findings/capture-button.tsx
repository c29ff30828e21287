'use client';

import { Camera } from 'lucide-react';
import Link from 'next/link';
import { useEffect, useState, type ReactNode } from 'react';
import { apiUrl, refresh, request, useApi } from '@/components/ui/api';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Select } from '@/components/ui/fields';
import { Spinner } from '@/components/ui/states';
import { TimeAgo } from '@/components/ui/time';
import styles from '@/components/verdict/findings.module.css';
import type { AgentJson } from '@/lib/collect/holders/protocol';
import { snapshotLink } from '@/lib/model/links';
import type { Finding } from '@/lib/model/report';
import { formatDuration } from '@/lib/util/display';

const REFRESH_MS = { idle: 10_000, waiting: 1000 };

function isOpen(agent: AgentJson): boolean {
  return agent.request?.state === 'asked' || agent.request?.state === 'capturing';
}

/** The agents that can be asked, and those whose request someone may still be waiting for. */
export function useAgents(service: string, isWanted: boolean): AgentJson[] {
  const [isWaiting, setWaiting] = useState(false);
  const { data } = useApi(isWanted ? apiUrl(['services', service, 'captures']) : null, {
    refreshMs: isWaiting ? REFRESH_MS.waiting : REFRESH_MS.idle,
  });
  const agents = data?.agents ?? [];
  if (agents.some(isOpen) !== isWaiting) setWaiting(!isWaiting);
  return agents;
}

interface CaptureProps {
  service: string;
  finding: Finding;
  agents: AgentJson[];
}

function CaptureDialog({
  service,
  finding,
  agents,
  onClose,
}: CaptureProps & { onClose: () => void }): ReactNode {
  const { affected } = finding.instances;
  const likely =
    agents.find(({ instance }) => instance === finding.instance) ??
    agents.find(({ instance }) => affected.includes(instance));
  const [chosen, setChosen] = useState((likely ?? agents[0]).instance);
  const agent = agents.find(({ instance }) => instance === chosen);
  async function ask(): Promise<void> {
    const url = apiUrl(['services', service, 'captures']);
    await request('POST', url, { instance: chosen });
    await refresh(url);
  }
  return (
    <FormDialog
      title="Capture who holds the memory"
      submitLabel="Pause and capture"
      onSubmit={ask}
      onClose={onClose}
    >
      <Field label="Instance">
        <Select
          value={chosen}
          options={agents.map(({ instance }) => ({
            value: instance,
            label: (instance || '(unnamed)') + (affected.includes(instance) ? ', which leaks' : ''),
          }))}
          onChange={setChosen}
        />
      </Field>
      {agent && (
        <Notice tone="warning">
          The process will be paused for at most {formatDuration(agent.maxPauseMs)}, and will not
          serve requests during that time.
          {agent.lastPauseMs !== null &&
            ` Last time it took ${formatDuration(agent.lastPauseMs)}.`}{' '}
          The agent estimates the pause first, and cancels the capture if the pause would be longer.
        </Notice>
      )}
      <p className="muted">
        Only variable names, type names and sizes leave that machine. The contents of memory are
        never sent.
      </p>
    </FormDialog>
  );
}

export function CaptureButton(props: CaptureProps): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const online = props.agents.filter(({ isOnline }) => isOnline);
  if (online.length === 0) return null;
  return (
    <>
      <Button
        small
        variant={props.finding.holder ? 'default' : 'primary'}
        icon={<Camera />}
        disabled={online.every(isOpen)}
        onClick={() => setAsking(true)}
      >
        {props.finding.holder ? 'Capture again…' : 'Capture holders…'}
      </Button>
      {isAsking && <CaptureDialog {...props} agents={online} onClose={() => setAsking(false)} />}
    </>
  );
}

/** How the latest request stands. When it is done, the finding is read again. */
export function CaptureStatus({ service, finding, agents }: CaptureProps): ReactNode {
  const [latest] = agents
    .flatMap(({ instance, request }) => (request ? { ...request, instance } : []))
    .sort((a, b) => b.changedAt.localeCompare(a.changedAt));
  const snapshotId = latest?.snapshotId;
  useEffect(() => {
    if (snapshotId) void refresh(apiUrl(['services', service]));
  }, [service, snapshotId]);
  if (!latest || (snapshotId && snapshotId === finding.holder?.snapshotId)) return null;
  const { state, instance, error, changedAt } = latest;
  if (state === 'failed') {
    return (
      <Notice tone="danger">
        <div className={styles.failure}>
          The capture of {instance} failed <TimeAgo value={changedAt} />. {error}
        </div>
      </Notice>
    );
  }
  return (
    <Notice tone="accent">
      {snapshotId ? (
        <p>
          {instance} was captured <TimeAgo value={changedAt} />.{' '}
          <Link href={snapshotLink(snapshotId)} prefetch={false}>
            Open the capture
          </Link>
        </p>
      ) : (
        <span className="row">
          <Spinner />{' '}
          {state === 'asked' ? `Waiting for the agent on ${instance}…` : `Capturing ${instance}…`}
        </span>
      )}
    </Notice>
  );
}

'use client';

import { GitCompareArrows } from 'lucide-react';
import { useRouter } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { Button } from '@/components/ui/button';
import { FormDialog } from '@/components/ui/dialog';
import { Field, Segmented, Select } from '@/components/ui/fields';
import { hasStacks, kindLabel, KINDS, type Kind } from '@/lib/profile/kinds';
import { compareLink, type RangeLink } from '@/lib/model/links';
import type { ServiceJson } from '@/lib/views/service-json';
import { isoRange, type Scope } from '@/components/view/range';
import { instanceLabel } from './timeline-series';

const WAYS = [
  { value: 'version', label: 'Versions' },
  { value: 'instance', label: 'Instances' },
  { value: 'time', label: 'Start and end' },
] as const;
type Way = (typeof WAYS)[number]['value'];

interface CompareProps {
  service: ServiceJson;
  scope: Scope;
  /** The kind to start with. */
  kind?: Kind;
}

/** The service's kinds of snapshot that hold stacks. */
export function stackKinds({ kinds }: ServiceJson): Kind[] {
  return KINDS.filter((kind) => hasStacks(kind) && kinds.some(({ name }) => name === kind));
}

function namesFor({ versions, instances }: ServiceJson, way: Way): string[] {
  return way === 'time' ? [] : (way === 'version' ? versions : instances).map(({ name }) => name);
}

function sideLink(
  { span, query: { instance } }: Scope,
  way: Way,
  name: string,
  index: number,
): RangeLink {
  if (way === 'version') return { version: name, instance };
  if (way === 'instance') return { ...isoRange(span), instance: name };
  const tenth = (span.to - span.from) / 10;
  const from = index === 0 ? span.from : span.to - tenth;
  return { ...isoRange({ from: Math.floor(from), to: Math.ceil(from + tenth) }), instance };
}

function CompareDialog({
  service,
  scope,
  onClose,
  ...initial
}: CompareProps & { onClose: () => void }): ReactNode {
  const router = useRouter();
  const kinds = stackKinds(service);
  const ways = WAYS.filter(({ value }) => value === 'time' || namesFor(service, value).length > 1);
  const [way, setWay] = useState<Way>(ways[0].value);
  const [kind, setKind] = useState(kinds.find((known) => known === initial.kind) ?? kinds[0]);
  const [chosen, setChosen] = useState<Record<string, string>>({});
  const names = namesFor(service, way);
  const sides = ['Base', 'Target'].map((label, index) => {
    return { label, key: way + label, name: chosen[way + label] ?? names.at(index - 2) ?? '' };
  });
  async function submit(): Promise<void> {
    const [base, target] = sides.map(({ name }, index) => sideLink(scope, way, name, index));
    router.push(compareLink(base, target, { service: service.name, kind }));
  }
  return (
    <FormDialog title="Compare profiles" submitLabel="Compare" onSubmit={submit} onClose={onClose}>
      {ways.length > 1 && (
        <div>
          <Segmented label="Compare" options={ways} value={way} onChange={setWay} />
        </div>
      )}
      {way === 'time' ? (
        <p>Compares the first 10% of the range with the last 10%.</p>
      ) : (
        sides.map(({ label, key, name }) => (
          <Field key={key} label={label}>
            <Select
              value={name}
              options={names.map((value) => ({ value, label: instanceLabel(value) }))}
              onChange={(value) => setChosen({ ...chosen, [key]: value })}
            />
          </Field>
        ))
      )}
      <Field label="Kind">
        <Select
          value={kind}
          options={kinds.map((value) => ({ value, label: kindLabel(value) }))}
          onChange={setKind}
        />
      </Field>
    </FormDialog>
  );
}

export function CompareButton(props: CompareProps): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const { kinds } = props.service;
  if (!kinds.some(({ name, snapshots }) => hasStacks(name) && snapshots > 1)) return null;
  return (
    <>
      <Button icon={<GitCompareArrows />} onClick={() => setOpen(true)}>
        Compare…
      </Button>
      {isOpen && <CompareDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

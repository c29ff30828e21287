import { z } from 'zod';
import type { App } from '@/lib/platform/app';
import { findSource } from '@/lib/store/prometheus/sources';
import { findService } from '@/lib/store/services';
import { listKnownInstances } from '@/lib/store/prometheus/instances';
import { serviceField } from '../names';
import { PrometheusClient } from './client';
import { addressFrom, sourceSchema } from './edit';
import { fetchSteps } from './fetch';
import { FOLLOW_STEP_MS, newestStep } from './plan';
import { parseSelector } from './selector';
import type { NamedProcess, ScrapedProcesses } from './tasks';

/** Enough to hold two scrapes at any usual interval. */
const STEPS_SHOWN = 5;
const MOST_LISTED = 50;

export const previewSchema = sourceSchema.extend({ service: serviceField.optional() });

export const previewJsonSchema = z.object({
  url: z.string(),
  selector: z.string(),
  total: z.number().describe('The processes that it has matched in the last five minutes'),
  instances: z.array(
    z.object({
      instance: z.string(),
      isKnown: z.boolean().describe('The service already has profiles or a target of this name'),
      version: z.string().optional(),
      metrics: z.record(z.string(), z.number()),
    }),
  ),
  suggestedService: z.string().optional(),
  warnings: z.array(z.string()),
});

export type PreviewJson = z.output<typeof previewJsonSchema>;

/** Reads the last few minutes as the source would, and stores nothing. */
export async function previewSource(
  app: App,
  input: z.output<typeof previewSchema>,
): Promise<PreviewJson> {
  const selector = parseSelector(input.selector);
  const service = input.service ? await findService(app.store, input.service) : null;
  const address = await addressFrom(
    app,
    input,
    service && (await findSource(app.store, service.id)),
  );
  const client = new PrometheusClient(address, app.config.settings.LEAKSCOPE_OUTBOUND_ALLOW);
  const to = newestStep(Date.now()) + FOLLOW_STEP_MS;
  const steps = { from: to - STEPS_SHOWN * FOLLOW_STEP_MS, to, stepMs: FOLLOW_STEP_MS };
  const fetched = await fetchSteps(client, selector, steps).finally(() => client.close());
  const naming = { instanceLabel: input.instanceLabel, qualifiers: [] };
  const read = await app.run('readPrometheus', { fetched, naming, serviceId: service?.id });
  const { processes } = read;
  const known = service ? await listKnownInstances(app.store, service.id) : [];
  const warnings = warningsOf(read, known.at(-1)?.instance);
  if (input.instanceLabel && fetched.scrapes.some(({ labels }) => !labels[input.instanceLabel])) {
    warnings.push(`Some of the series have no label "${input.instanceLabel}".`);
  }
  const { container, job } = processes.at(0)?.where ?? {};
  return {
    url: address.url,
    selector,
    total: processes.length,
    instances: processes.slice(0, MOST_LISTED).map(({ instance, isKnown, points }) => {
      const { version, metrics } = points[points.length - 1];
      return { instance, isKnown, version, metrics: { ...metrics } };
    }),
    suggestedService: workloadOf(processes.at(0)) ?? container ?? job?.split('/').at(-1),
    warnings,
  };
}

/** As Kubernetes discovery names it: a pod's name without the endings that its controller adds. */
function workloadOf(process?: NamedProcess): string | undefined {
  const { pod, namespace } = process?.where ?? {};
  const random = '[bcdfghjklmnpqrstvwxz24-9]';
  const ending = new RegExp(`(-${random}{6,10})?-${random}{5}$|-\\d+$`);
  return pod && namespace && `${pod.replace(ending, '')}.${namespace}`;
}

function warningsOf({ processes, qualifiers }: ScrapedProcesses, knownName?: string): string[] {
  if (processes.length === 0) {
    return [
      'The selector has matched no process in the last five minutes. Use labels that go_goroutines has in Prometheus.',
    ];
  }
  const warnings: string[] = [];
  for (const part of ['container', 'namespace', 'job'] as const) {
    const values = [...new Set(processes.flatMap(({ where }) => where[part] ?? []))].sort();
    if (values.length < 2) continue;
    warnings.push(
      `The selector matches more than one ${part}: ${values.slice(0, 5).join(', ')}. They would be analyzed as one program. If they are different programs, add the ${part} to the selector.`,
    );
  }
  if (qualifiers.length > 0) {
    warnings.push(`Some processes share a name, so their ${qualifiers.join(' and ')} is added.`);
  }
  if (knownName !== undefined && !processes.some(({ isKnown }) => isKnown)) {
    warnings.push(
      `These names do not match the service's existing instances, such as "${knownName}", so they would be listed separately. Choose the label that holds those names.`,
    );
  }
  const lacksLimit = ({ points }: NamedProcess): boolean =>
    points.every(({ metrics }) => !metrics.cgroup_limit_bytes && !metrics.memory_limit_bytes);
  if (processes.every(lacksLimit)) {
    warnings.push(
      "No memory limit was found. To get an estimate of the time left, set a limit in the service's settings.",
    );
  }
  return warnings;
}

import { z } from 'zod';
import { messageOf, UserError } from '@/lib/util/errors';
import type { App } from '@/lib/platform/app';
import { checkOutboundUrl } from '@/lib/platform/outbound';
import { ensureService } from '@/lib/store/services';
import {
  createTargets,
  findTargetByInstance,
  getTarget,
  updateTarget,
} from '@/lib/store/polling/targets';
import type { NamedTarget, Target, TargetSettings } from '@/lib/store/polling/targets';
import { toLabel } from '../names';
import { defaultInstance, metricsUrlFor, parseTargetUrl } from './address';
import { openCredentials, sealCredentials, type Credentials } from './credentials';
import type { EndpointSpec } from './endpoint';
import { DEFAULT_INTERVAL_SECONDS, pollOptionsSchema, targetSchema } from './options';
import type { TargetInput } from './options';
import { probeTarget, type Probe } from './probe';
import { optionsOf } from './reach';

export const probeSchema = targetSchema.partial({ service: true }).extend({
  id: z.string().optional().describe('A saved target, whose credentials stand in for absent ones'),
});

/** A URL that can never be polled is bad input, unlike one that merely fails today. */
export function checkUrl({ config }: App, url: string | URL): void {
  try {
    checkOutboundUrl(url, config.settings.LEAKSCOPE_OUTBOUND_ALLOW);
  } catch (error) {
    throw new UserError('bad_request', messageOf(error));
  }
}

/** With `saved`, credentials that are absent are kept, and null ones removed. */
export function specFrom(
  app: App,
  input: Omit<TargetInput, 'service'>,
  saved?: Target,
): EndpointSpec {
  const { url, secrets } = parseTargetUrl(input.url);
  const options = pollOptionsSchema.parse(input);
  checkUrl(app, url);
  if (options.metricsUrl) checkUrl(app, metricsUrlFor(url, options.metricsUrl));
  let credentials: Credentials = input.credentials ?? {};
  if (input.credentials === undefined && saved?.credentials) {
    // Otherwise anyone who can edit a target could have its credentials sent to them.
    if (new URL(url).origin !== new URL(saved.url).origin) {
      throw new UserError(
        'bad_request',
        'The address has changed, so give the credentials again, or remove them.',
      );
    }
    credentials = openCredentials(app.secrets, saved.credentials);
  }
  return { url, options, credentials: { ...credentials, ...secrets } };
}

function settingsFrom(
  app: App,
  input: TargetInput,
  spec: EndpointSpec,
): Omit<TargetSettings, 'serviceId'> {
  return {
    url: spec.url,
    instance: input.instance || toLabel(defaultInstance(spec.url)),
    intervalSeconds: input.intervalSeconds ?? DEFAULT_INTERVAL_SECONDS,
    options: JSON.stringify(spec.options),
    credentials: sealCredentials(app.secrets, spec.credentials),
  };
}

/** Adding the same target again replaces its settings, so a deploy script can repeat the call. */
export async function addTarget(
  app: App,
  input: TargetInput,
): Promise<{ target: NamedTarget; probe: Probe }> {
  const spec = specFrom(app, input);
  const probe = await probeTarget(app, spec);
  const { id: serviceId } = await ensureService(app.store, input.service);
  const settings = { serviceId, ...settingsFrom(app, input, spec) };
  const same = await findTargetByInstance(app.store, serviceId, settings.instance);
  if (same?.url === spec.url && same.discoveryId === null) {
    return { target: await updateTarget(app.store, same.id, settings), probe };
  }
  const [id] = await createTargets(app.store, [settings]);
  return { target: await getTarget(app.store, id), probe };
}

const { service, url, ...optional } = targetSchema.shape;
const resettable = Object.entries(optional).map(([name, field]) => [name, field.nullable()]);

/** Null puts a setting back to its default. */
export const targetChangesSchema = z
  .object({ ...(Object.fromEntries(resettable) as object), service, url, paused: z.boolean() })
  .partial();

export async function changeTarget(
  app: App,
  target: NamedTarget,
  { paused, ...changes }: z.output<typeof targetChangesSchema>,
): Promise<NamedTarget> {
  if (Object.keys(changes).length === 0) return updateTarget(app.store, target.id, { paused });
  requireOwn(target);
  const { url, instance, intervalSeconds, service } = target;
  const named = instance === toLabel(defaultInstance(url)) ? undefined : instance;
  const current = {
    ...optionsOf(target),
    service: service.name,
    url,
    instance: named,
    intervalSeconds,
  };
  const kept = Object.entries({ ...current, ...changes }).filter(
    ([name, value]) => value !== null || name === 'credentials',
  );
  const input = targetSchema.parse(Object.fromEntries(kept));
  const settings = settingsFrom(app, input, specFrom(app, input, target));
  const { id: serviceId } = await ensureService(app.store, input.service);
  return updateTarget(app.store, target.id, { ...settings, serviceId, paused });
}

export function requireOwn({ discoveryId }: Target): void {
  if (discoveryId === null) return;
  throw new UserError(
    'conflict',
    'This target comes from discovery or the targets file. Change it there, or pause it.',
  );
}

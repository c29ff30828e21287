import { z } from 'zod';
import type { App } from '@/lib/platform/app';
import { deleteSource, findSource, listSources, putSource } from '@/lib/store/prometheus/sources';
import type { PrometheusSource } from '@/lib/store/prometheus/sources';
import { ensureService, findService } from '@/lib/store/services';
import { UserError } from '@/lib/util/errors';
import { parseHttpUrl, splitSecrets, type SplitUrl } from '../polling/address';
import { credentialsSchema, openCredentials, sealCredentials } from '../polling/credentials';
import { checkUrl } from '../polling/edit';
import type { PrometheusAddress, SourceCredentials } from './client';
import { historyStart } from './plan';
import { parseSelector } from './selector';

export const sourceSchema = z.strictObject({
  url: z
    .string()
    .max(2048)
    .optional()
    .describe("Unless told: the service's own, LEAKSCOPE_PROMETHEUS_URL, or the last one used"),
  selector: z.string().max(4096).describe('Label matchers, such as {job="checkout"}'),
  instanceLabel: z
    .string()
    .regex(/^[\w.]{0,200}$/, "must be a label's name")
    .default('')
    .describe('The label that names instances. Unless told, the pod, or else "instance"'),
  tenant: z
    .string()
    .regex(/^[\x21-\x7e]{0,512}$/, 'must be printable ASCII with no spaces')
    .optional()
    .describe("Sent as X-Scope-OrgID, for Mimir. Unless told, the same URL's last one"),
  credentials: credentialsSchema
    .nullable()
    .optional()
    .describe('Unless told, those that were last used with the same URL. Null for none'),
});

export type SourceInput = z.output<typeof sourceSchema>;

/** A page of Prometheus' own, or a path of its API, that may be pasted with the URL. */
const OWN_PAGE = /\/(api\/v1(\/query(_range)?)?|graph|query|targets|alerts)$/;

function parsePrometheusUrl(text: string): SplitUrl {
  const url = parseHttpUrl(text);
  const path = url.pathname.replace(/\/+$/, '');
  if (OWN_PAGE.test(path) && url.search.match(/[?&](g\d+\.|query=|search=)/)) url.search = '';
  return { url: url.origin + path.replace(OWN_PAGE, ''), secrets: splitSecrets(url).secrets };
}

function configured({ config }: App): SplitUrl | undefined {
  const url = config.settings.LEAKSCOPE_PROMETHEUS_URL;
  return url ? parsePrometheusUrl(url) : undefined;
}

/** The URL that a service gets unless it names another. */
export async function defaultUrl(app: App): Promise<string | undefined> {
  return configured(app)?.url ?? (await listSources(app.store)).at(0)?.url;
}

/** Stored credentials go only to the very URL that they were given for. */
export async function addressFrom(
  app: App,
  input: SourceInput,
  own: PrometheusSource | null,
): Promise<PrometheusAddress> {
  const text = input.url?.trim() || own?.url || (await defaultUrl(app));
  if (!text) {
    throw new UserError(
      'bad_request',
      "Give Prometheus' URL, such as http://prometheus:9090, or set LEAKSCOPE_PROMETHEUS_URL.",
    );
  }
  const { url, secrets } = parsePrometheusUrl(text);
  checkUrl(app, url);
  const sameUrl = [own, ...(await listSources(app.store))].find((each) => each?.url === url);
  const setting = configured(app);
  const isGiven = input.credentials !== undefined || secrets.username !== undefined;
  const earlier = sameUrl ? savedCredentials(app, sameUrl, isGiven) : {};
  const kept = { ...earlier, ...(setting?.url === url && setting.secrets) };
  const tenant = (input.tenant ?? earlier.tenant) || undefined;
  return { url, credentials: { ...(isGiven ? input.credentials : kept), ...secrets, tenant } };
}

/** With `mayBeLost`, those that were sealed with another key count as none. */
export function savedCredentials(
  { secrets }: App,
  source: PrometheusSource,
  mayBeLost: boolean,
): SourceCredentials {
  try {
    return openCredentials<SourceCredentials>(secrets, source.credentials);
  } catch (error) {
    if (mayBeLost) return {};
    throw error;
  }
}

/** Saving the same settings again changes nothing, so a deploy script can repeat the call. */
export async function saveSource(
  app: App,
  serviceName: string,
  input: SourceInput,
): Promise<PrometheusSource> {
  const { store, secrets, config } = app;
  const selector = parseSelector(input.selector);
  const known = await findService(store, serviceName);
  const old = known && (await findSource(store, known.id));
  const { url, credentials } = await addressFrom(app, input, old);
  const { id: serviceId } = known ?? (await ensureService(store, serviceName));
  const { instanceLabel } = input;
  const matchesSame = old?.selector === selector && old.instanceLabel === instanceLabel;
  // What another selector matched is not this service's history.
  if (old && !matchesSame) await removeSource(app, serviceId, { withFigures: true });
  const start = historyStart(Date.now(), config.settings.LEAKSCOPE_PROMETHEUS_DAYS);
  const isSameServer =
    old?.url === url && savedCredentials(app, old, true).tenant === credentials.tenant;
  const { readFrom, readUntil, learned } =
    matchesSame && isSameServer ? old : { readFrom: start, readUntil: start, learned: '{}' };
  return putSource(store, {
    serviceId,
    url,
    credentials: sealCredentials(secrets, credentials),
    selector,
    instanceLabel,
    readFrom,
    readUntil,
    learned,
  });
}

export async function removeSource(
  app: App,
  serviceId: string,
  { withFigures }: { withFigures: boolean },
): Promise<void> {
  await deleteSource(app.store, serviceId);
  if (withFigures) await app.run('deletePrometheusFigures', serviceId);
}

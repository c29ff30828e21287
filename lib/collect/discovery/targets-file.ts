import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { isUserError, UserError } from '@/lib/util/errors';
import { readDocument, readTextFile } from '../documents';
import { podSelectionSchema } from '../kubernetes/selection';
import { toLabel } from '../names';
import { defaultInstance, parseTargetUrl } from '../polling/address';
import { pollOptionsSchema, targetSchema } from '../polling/options';
import { declareDiscovery, type Declared } from './declare';
import { discoveryFields, type FoundTarget } from './options';

const FILE_FIELD = /^(password|bearerToken|ca|cert|key)File$/;

const entryList = z.array(z.record(z.string(), z.unknown()));
const fileSchema = z.object({ targets: entryList.nullable() });
/** Only this file may name other files: a kubeconfig can run a command. */
const listedSchema = discoveryFields
  .extend({
    fileSd: z.string().optional(),
    kubernetes: podSelectionSchema.extend({ kubeconfig: z.string().optional() }).optional(),
  })
  .strict();

export interface TargetsFile {
  found: FoundTarget[];
  discoveries: Declared[];
}

/** All or nothing: were a faulty entry merely left out, a typo would remove its targets. */
export async function readTargetsFile(path: string): Promise<TargetsFile> {
  const parsed = fileSchema.safeParse(await readDocument(path));
  if (!parsed.success) {
    throw new UserError('bad_request', `${path} must have "targets:" with a list under it.`);
  }
  const file: TargetsFile = { found: [], discoveries: [] };
  for (const [index, entry] of (parsed.data.targets ?? []).entries()) {
    try {
      await addEntry(file, entry, dirname(path));
    } catch (error) {
      throw new UserError('bad_request', `${path}, entry ${index + 1}: ${describe(error)}`);
    }
  }
  return file;
}

async function addEntry(
  file: TargetsFile,
  given: Record<string, unknown>,
  folder: string,
): Promise<void> {
  const entry = withTypedFields(given);
  if (entry.kubernetes === null) entry.kubernetes = {};
  for (const name of ['credentials', 'documentCredentials']) {
    if (entry[name]) entry[name] = await withFilesRead(entry[name], folder);
  }
  if ('url' in entry) {
    const target = targetSchema.strict().parse(entry);
    const { url, secrets } = parseTargetUrl(target.url);
    file.found.push({
      service: target.service,
      url,
      instance: target.instance || toLabel(defaultInstance(url)),
      intervalSeconds: target.intervalSeconds,
      options: pollOptionsSchema.parse(target),
      credentials: { ...target.credentials, ...secrets },
    });
  } else {
    const { fileSd, ...listed } = listedSchema.parse(entry);
    if (listed.kubernetes?.kubeconfig) {
      listed.kubernetes.kubeconfig = resolve(folder, listed.kubernetes.kubeconfig);
    }
    file.discoveries.push(
      declareDiscovery({ ...listed, fileSd: fileSd && resolve(folder, fileSd) }),
    );
  }
}

/** The file is read as text, so a field that takes a number or a flag gets it here. */
function withTypedFields(entry: Record<string, unknown>): Record<string, unknown> {
  const typed = { ...entry };
  for (const [name, field] of Object.entries(listedSchema.shape)) {
    const text = entry[name];
    if (typeof text !== 'string' || text === '') continue;
    const { type } = field.unwrap();
    if (type === 'number' && !Number.isNaN(Number(text))) typed[name] = Number(text);
    if (type === 'boolean' && /^(true|false)$/i.test(text)) typed[name] = /^t/i.test(text);
  }
  return typed;
}

/** `passwordFile: x` becomes `password` with the text of x, and so on. */
async function withFilesRead(credentials: object, folder: string): Promise<object> {
  const entries = Object.entries(credentials).map(async ([name, value]: [string, unknown]) => {
    const field = FILE_FIELD.exec(name)?.[1];
    if (!field) return [name, value];
    return [field, (await readTextFile(resolve(folder, String(value)))).trim()];
  });
  return typeof credentials === 'object'
    ? Object.fromEntries(await Promise.all(entries))
    : credentials;
}

function describe(error: unknown): string {
  if (isUserError(error)) return error.message;
  if (!(error instanceof z.ZodError)) throw error;
  const faults = error.issues.map(({ path, message }) =>
    path.length > 0 ? `${path.join('.')}: ${message}` : message,
  );
  return `${faults.join('; ')}.`;
}

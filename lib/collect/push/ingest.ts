import { z } from 'zod';
import { UserError } from '@/lib/util/errors';
import { asBuffer } from '@/lib/formats/bytes';
import { timeFromEpoch } from '@/lib/formats/dates';
import type { TaskContext } from '@/lib/platform/task';
import { ensureService } from '@/lib/store/services';
import { isMultipart, readMultipart } from '../multipart';
import { senderTime } from '../sender-time';
import { parseName, senderOf } from './labels';
import { saveOnce } from './once';
import { placePush } from './place';
import { tickerWindow } from './process';
import { readPushed, type Hints } from './profile';

export interface Ingest {
  name: string;
  /** Unix time, in any unit from seconds to nanoseconds. */
  from?: string;
  until?: string;
  contentType: string;
  body: Uint8Array;
  receivedAt: number;
}

const typeConfig = z.record(
  z.string(),
  z.object({ 'display-name': z.string().optional(), cumulative: z.boolean().optional() }),
);

/** Stores one request of Pyroscope's `/ingest`. */
export async function storeIngest({ store, limits }: TaskContext, ingest: Ingest): Promise<void> {
  const { name, from = '', until = '' } = ingest;
  const sender = senderOf(parseName(name));
  const { bytes, ...hints } = await unwrap(ingest);
  const snapshot = await readPushed(bytes, { ...hints, goVersion: sender.goVersion }, limits);
  const window = tickerWindow(from, until);
  // A flush rounds its end down, to before its start.
  const end =
    window?.until ?? Math.max(...[from, until].map((text) => timeFromEpoch(Number(text)) ?? 0));
  const time = senderTime(end || snapshot.capturedAt, end ? 'given' : 'content', ingest.receivedAt);
  const { id } = await ensureService(store, sender.service);
  const isOnOwnClock = time.timeSource === 'given';
  const { instance, run } = await placePush(
    store,
    id,
    sender,
    snapshot.kind,
    isOnOwnClock ? window : null,
  );
  const capturedAt = end || snapshot.capturedAt;
  const parts = [name, from, until, hints.typeName, bytes];
  const sent = capturedAt ? { instance: sender.instance, capturedAt, parts } : null;
  const place = { instance, version: sender.version, ...time };
  await saveOnce(store, id, sent, { snapshot: { ...snapshot, run }, origin: 'push', ...place });
}

async function unwrap({ body, contentType }: Ingest): Promise<Hints & { bytes: Uint8Array }> {
  if (!isMultipart(contentType)) return { bytes: body, typeName: '' };
  const parts = new Map(
    (await readMultipart(body, contentType)).map((part) => [part.field, part.bytes]),
  );
  const [bytes, config] = [parts.get('profile'), parts.get('sample_type_config')];
  if (!bytes)
    throw new UserError(
      'bad_request',
      'The form has no "profile" part, which must hold a pprof file.',
    );
  if (!config) return { bytes, typeName: '' };
  const types = Object.values(parseConfig(config));
  return {
    bytes,
    typeName: types.map((type) => type['display-name']).join(' '),
    // Early SDKs send running totals, with the previous profile for the server to subtract.
    isDelta: !parts.has('prev_profile') && !types.some(({ cumulative }) => cumulative),
  };
}

function parseConfig(bytes: Uint8Array): z.output<typeof typeConfig> {
  try {
    return typeConfig.parse(JSON.parse(asBuffer(bytes).toString()));
  } catch {
    throw new UserError('bad_request', 'sample_type_config must be a JSON object of sample types.');
  }
}

import type { Blob } from '../encoding/blob';
import {
  combineSamples,
  decodeSamples,
  encodeSamples,
  subtractsExactly,
} from '../encoding/samples';
import type { Samples } from '../encoding/samples';
import { newId } from '../ids';
import { insertRow, type RunSql } from '../store';

/** Below this many samples, a keyframe's own row costs more than it saves. */
const FEWEST_SAMPLES = 64;

/** Differences grow as a series drifts. Past this share of a keyframe, a new one pays off. */
const LARGEST_DIFFERENCE = 0.4;

const LATEST_KEYFRAME = `
  SELECT "id", "data" FROM "Keyframe" WHERE "id" = (
    SELECT "keyframeId" FROM "Snapshot" WHERE "serviceId" = $1 AND "instance" = $2 AND "kind" = $3
    ORDER BY "capturedAt" DESC LIMIT 1)`;

export interface EncodedSamples {
  keyframeId: string | null;
  samples: Blob;
}

export function encodeAlone(samples: Samples): EncodedSamples {
  return { keyframeId: null, samples: encodeSamples(samples) };
}

/** Encodes a collected snapshot as its difference from the keyframe that its series is on. */
export async function encodeInSeries(
  sql: RunSql,
  series: { serviceId: string; instance: string; kind: string },
  samples: Samples,
): Promise<EncodedSamples> {
  if (samples.ids.length < FEWEST_SAMPLES || !subtractsExactly(samples)) {
    return encodeAlone(samples);
  }
  const key = [series.serviceId, series.instance, series.kind];
  const [keyframe] = await sql<{ id: string; data: Uint8Array }>(LATEST_KEYFRAME, key);
  const base = keyframe && decodeSamples(keyframe.data);
  if (keyframe && base?.values.length === samples.values.length) {
    const difference = encodeSamples(combineSamples(samples, base, -1));
    if (difference.length <= keyframe.data.length * LARGEST_DIFFERENCE) {
      return { keyframeId: keyframe.id, samples: difference };
    }
  }
  const id = newId();
  await insertRow(sql, 'Keyframe', {
    id,
    serviceId: series.serviceId,
    data: encodeSamples(samples),
  });
  return { keyframeId: id, samples: encodeSamples(combineSamples(samples, samples, -1)) };
}

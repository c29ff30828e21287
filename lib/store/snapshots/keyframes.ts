import type { Blob } from '../encoding/blob';
import {
  combineSamples,
  decodeSamples,
  encodeSamples,
  subtractsExactly,
} from '../encoding/samples';
import type { Samples } from '../encoding/samples';
import { newId } from '../ids';
import type { Db } from '../store';

/** Below this many samples, a keyframe's own row costs more than it saves. */
const FEWEST_SAMPLES = 64;

/** Differences grow as a series drifts. Past this share of a keyframe, a new one pays off. */
const LARGEST_DIFFERENCE = 0.4;

export interface EncodedSamples {
  keyframeId: string | null;
  samples: Blob;
}

export function encodeAlone(samples: Samples): EncodedSamples {
  return { keyframeId: null, samples: encodeSamples(samples) };
}

/** Encodes a collected snapshot as its difference from the keyframe that its series is on. */
export async function encodeInSeries(
  db: Db,
  series: { serviceId: string; instance: string; kind: string },
  samples: Samples,
): Promise<EncodedSamples> {
  if (samples.ids.length < FEWEST_SAMPLES || !subtractsExactly(samples)) {
    return encodeAlone(samples);
  }
  const latest = await db.snapshot.findFirst({
    where: series,
    orderBy: { capturedAt: 'desc' },
    select: { keyframe: true },
  });
  const keyframe = latest?.keyframe;
  const base = keyframe && decodeSamples(keyframe.data);
  if (keyframe && base?.values.length === samples.values.length) {
    const difference = encodeSamples(combineSamples(samples, base, -1));
    if (difference.length <= keyframe.data.length * LARGEST_DIFFERENCE) {
      return { keyframeId: keyframe.id, samples: difference };
    }
  }
  const id = newId();
  await db.keyframe.create({
    data: { id, serviceId: series.serviceId, data: encodeSamples(samples) },
    select: { id: true },
  });
  return { keyframeId: id, samples: encodeSamples(combineSamples(samples, samples, -1)) };
}

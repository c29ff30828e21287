import { formatBytes, formatDuration, plural } from '@/lib/util/display';
import type { Evidence } from '../evidence/evidence';
import { indexAt, last, slice, span } from '../trend/series';
import type { Doubt, Growth } from '../trend/trend';
import { membersOf, type Cause } from './cause';
import { amountWords, shareWords, unitOf } from './words';

const DOUBTS: Record<Doubt, string> = {
  brief: 'There are too few snapshots to tell a leak from a warm-up or a burst of traffic.',
  faint: 'The growth is only slightly larger than random variation.',
  borderline: 'The evidence is borderline: one snapshot more or fewer would change the verdict.',
  slowing: 'The growth has slowed or paused, so this may be a cache that is nearly full.',
  'few-repeats':
    'There have been too few increases to rule out one-time events, such as loading data.',
  peaks:
    'Usage drops again after each peak, so this may be a buffer or a batch that has not reached its full size.',
  load: 'Usage rose together with the allocation rate, so the cause may only be more traffic.',
  swing: 'The growth is not much larger than the normal daily variation of this service.',
  'same-hour':
    'The process restarts at the same hour each day, so the growth may be a slow warm-up that follows daily traffic.',
  slight: 'The growth is so slow that it would add less than 10% to the total in a month.',
};

function shapeWords({ shape, doubt, repeats = 0 }: Growth): string[] {
  if (doubt === 'peaks') return ['Usage rises and falls, and the peaks keep getting higher.'];
  if (shape === 'steps')
    return [`Usage rose in ${repeats} steps, and did not come back down after any of them.`];
  if (shape === 'cycles')
    return ['Usage rises and falls in cycles, and each cycle ends higher than the one before.'];
  if (shape === 'restarts') {
    return [
      `Usage grew in ${repeats} runs in a row, and did not slow down in any of them. It drops only when the process restarts.`,
    ];
  }
  return shape === 'steady' && doubt !== 'slowing' && doubt !== 'borderline'
    ? ['The growth was steady, and had not stopped by the last snapshot.']
    : [];
}

const WHOLES = { heap: 'the heap', goroutine: 'the goroutine', native: 'the native' };

/** The grounds for a finding, a sentence each. `measured` is the member whose figures it gives. */
export function reasonsOf(cause: Cause, measured: Evidence, share: number | null): string[] {
  const { lead, verdict } = cause;
  const members = membersOf(cause);
  const reasons = riseWords(measured);
  if (lead.parts && lead.parts.length > 1) {
    reasons.push(
      `The heap's growth is spread over ${lead.parts.length} functions under this call.`,
    );
  }
  if (share !== null) {
    const whole = WHOLES[measured.kind];
    reasons.push(`This finding explains ${shareWords(share)} of ${whole} growth.`);
  }
  const told = members.filter(({ key, kind }) => key === lead.key || kind === 'native');
  reasons.push(...told.flatMap(({ grounds }) => grounds));
  if (measured !== lead) {
    reasons.push(
      'This line is a guess. There are no stack traces for the memory outside Go, but the heap allocated at this line grows along with that memory.',
    );
  } else if (verdict !== lead.verdict) {
    reasons.push(
      'The profiles alone make this line only a suspect, but runtime metrics confirm that the process keeps growing.',
    );
  }
  const { stream } = measured.worst;
  if (measured.standing?.basis === 'state' && !measured.growth && stream.digests.length > 1) {
    const over =
      stream.undated || span(stream) < 1000 ? '' : ` over ${formatDuration(span(stream))}`;
    reasons.push(
      `No clear growth was found in ${plural(stream.digests.length, 'capture')}${over}.`,
    );
  }
  const doubt = verdict === 'suspect' && measured.growth?.doubt;
  return [...new Set(doubt ? [...reasons, DOUBTS[doubt]] : reasons)];
}

function riseWords({ growth, worst, amount, kind, scale, frame }: Evidence): string[] {
  if (!growth) return [];
  const { series, stream } = worst;
  const rise = slice(series, indexAt(series, growth.start));
  const unit = unitOf(kind);
  const over = stream.undated ? '' : ` in ${formatDuration(span(rise))}`;
  const words = [
    `${kind === 'goroutine' ? 'The count' : 'Usage'} grew by ${amountWords(amount, unit)}${over} (${plural(rise.t.length, 'snapshot')})${frame ? `, and was last measured at ${amountWords(last(series.y), unit)}` : ''}.`,
    ...shapeWords(growth),
  ];
  const sampling = last(stream.digests).samplingBytes;
  if (frame && sampling > 1 && scale.quantum === sampling && growth.doubt !== 'faint') {
    words.push(
      `The growth is too large to be sampling noise (the profiler takes one sample per ${formatBytes(sampling)}).`,
    );
  }
  return words;
}

import { formatBytes, formatDuration, plural } from '@/lib/util/display';
import type { Evidence } from '../evidence/evidence';
import { indexAt, last, slice, span } from '../trend/series';
import type { Doubt, Growth } from '../trend/trend';
import { membersOf, type Cause } from './cause';
import { amountWords, shareWords, unitOf } from './words';

const DOUBTS: Record<Doubt, string> = {
  brief:
    'It has been seen in too few snapshots to tell a leak from a warm-up or a burst of traffic.',
  faint: 'The growth is only just beyond what noise could produce.',
  borderline: 'It is on the edge: a snapshot more or less would change the verdict.',
  slowing: 'It has slowed or paused, as a cache does when it is nearly full.',
  'few-repeats': 'It has risen too few times to rule out one-off loads.',
  peaks: 'It falls back each time, so it may be a buffer or a batch that has not reached its size.',
  load: 'It has risen in step with allocations, so it may only be more traffic.',
  swing: 'It is not much more than this service rises and falls by on other days.',
  'same-hour':
    "It restarts at the same hour each day, so a slow warm-up under the day's traffic could look the same.",
  slight: 'It is so slow that a month of it would add less than a tenth to the total.',
};

function shapeWords({ shape, doubt, repeats = 0 }: Growth): string[] {
  if (doubt === 'peaks') return ['The level rises and falls, and its peaks keep climbing.'];
  if (shape === 'steps') return [`It rose in ${repeats} steps and kept each one.`];
  if (shape === 'cycles')
    return ['The level rises and falls in cycles, and each leaves more behind than the last.'];
  if (shape === 'restarts') {
    return [
      `It grew in ${repeats} runs in a row, as fast at the end of each as at the start. Only restarts bring it down.`,
    ];
  }
  return shape === 'steady' && doubt !== 'slowing' && doubt !== 'borderline'
    ? ['The growth is spread over that time, and was still going on at its end.']
    : [];
}

const WHOLES = { heap: "the heap's", goroutine: "the goroutines'", native: 'the native' };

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
    reasons.push(`It explains ${shareWords(share)} of ${whole} growth.`);
  }
  const told = members.filter(({ key, kind }) => key === lead.key || kind === 'native');
  reasons.push(...told.flatMap(({ grounds }) => grounds));
  if (measured !== lead) {
    reasons.push(
      'The site is a guess: memory outside Go has no stacks here, and this line grows along with it.',
    );
  } else if (verdict !== lead.verdict) {
    reasons.push(
      'Exact figures show that the process keeps growing. By itself, this site would be only a suspect.',
    );
  }
  const { stream } = measured.worst;
  if (measured.standing?.basis === 'state' && !measured.growth && stream.digests.length > 1) {
    const over =
      stream.undated || span(stream) < 1000 ? '' : ` over ${formatDuration(span(stream))}`;
    reasons.push(`It shows no clear growth in ${plural(stream.digests.length, 'capture')}${over}.`);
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
    `It gained ${amountWords(amount, unit)}${over}, across ${plural(rise.t.length, 'snapshot')}${frame ? `, and last stood at ${amountWords(last(series.y), unit)}` : ''}.`,
    ...shapeWords(growth),
  ];
  const sampling = last(stream.digests).samplingBytes;
  if (frame && sampling > 1 && scale.quantum === sampling && growth.doubt !== 'faint') {
    words.push(`That is too much to be noise from sampling once every ${formatBytes(sampling)}.`);
  }
  return words;
}

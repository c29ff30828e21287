import { expect, test } from 'vitest';
import { isUserError } from '@/lib/util/errors';
import { PASTED } from './samples';
import { read } from './support';

/** Places inside a figure or its unit, spread over the text. */
function cutsOf(text: string): number[] {
  const ends = Array.from(text.matchAll(/\d[\d.,]* ?\w{0,3}/g)).flatMap(({ index, 0: figure }) =>
    Array.from(figure, (_, i) => index + i + 1),
  );
  const step = Math.ceil(ends.length / Number(process.env.LEAKSCOPE_TEST_CUTS ?? 40));
  return ends.filter((_, i) => i % step === 0);
}

test.each(Object.entries(PASTED))(
  '%s, cut inside a figure, gives no wrong one unwarned',
  async (_, text) => {
    const whole = await read(text);
    const misread = [];
    for (const end of cutsOf(text)) {
      const part = await read(text.slice(0, end)).catch((error: unknown) => {
        if (!isUserError(error)) throw error;
      });
      if (!part || part.warnings.some((warning) => /cut short|garbled|leaves out/.test(warning)))
        continue;
      const isKnown = ([name, value]: [string, number]) =>
        whole.totals.some((totals) => totals[name] === value);
      const wrong = part.snapshots.flatMap((each, i) =>
        each.omitted ? [] : Object.entries(part.totals[i]).filter((total) => !isKnown(total)),
      );
      if (wrong.length > 0)
        misread.push(`${JSON.stringify(text.slice(0, end).slice(-30))}: ${wrong}`);
    }
    expect(misread).toEqual([]);
  },
);

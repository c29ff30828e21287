import fc from 'fast-check';
import { expect, it } from 'vitest';
import { StepsBuilder, valueAt } from '@/lib/profile/series/steps';
import { decodeSteps, encodeSteps } from '@/lib/store/encoding/steps';

const ROWS = 9;
const value = fc.oneof(fc.nat(3), fc.nat(), fc.integer({ min: 0, max: 2 ** 51 }));
const values = fc.array(value, { minLength: ROWS, maxLength: ROWS });
const sample = fc.record({ id: fc.maxSafeNat(), levels: values, allocated: values });

it('gives back every level and counter exactly, in the order of the ids', () => {
  const samples = fc.uniqueArray(sample, { selector: ({ id }) => id, maxLength: 70, size: 'max' });
  fc.assert(
    fc.property(samples, (all) => {
      const [levels, allocated] = [new StepsBuilder(), new StepsBuilder()];
      for (let row = 0; row < ROWS; row++) {
        all.forEach((each, i) => levels.set(i, row, each.levels[row]));
        all.forEach((each, i) => allocated.set(i, row, each.allocated[row]));
      }
      const ids = all.map(({ id }) => id);
      const steps = decodeSteps(encodeSteps(ids, levels, allocated));
      const rows = [...Array(ROWS).keys()];
      const read = Array.from(steps.ids, (id, i) => ({
        id,
        levels: rows.map((row) => valueAt(steps.levels, i, row)),
        allocated: rows.map((row) => steps.allocatedAt!(i, row)),
      }));
      expect(read).toEqual(all.toSorted((a, b) => a.id - b.id));
    }),
  );
});

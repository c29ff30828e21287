import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exactSize, parseSize } from '@/components/service/memory-size';
import { resolveScope, type ScopeParams } from '@/components/view/range';

const NOW = Date.parse('2026-06-01T12:00:20Z');
const week = {
  from: '2021-01-01T00:00:00.000Z',
  to: '2021-01-08T00:00:00.000Z',
  snapshots: 50_000,
};

function scope(params: Partial<ScopeParams>, service = week) {
  return resolveScope(
    { last: null, from: null, to: null, instance: null, ...params },
    service,
    NOW,
  );
}

describe("a service page's range", () => {
  test('ends at the newest snapshot, however old that is', () => {
    expect(scope({})).toMatchObject({ preset: '24h', query: { from: undefined } });
    expect(scope({}).span).toEqual({ from: Date.parse('2021-01-07'), to: Date.parse(week.to) });
    expect(scope({ last: '1h' }).query).toEqual({ from: '2021-01-07T23:00:00.000Z' });
  });

  test('takes in all of a few snapshots that are days apart', () => {
    expect(scope({}, { ...week, snapshots: 3 }).query).toEqual({ from: week.from });
  });

  test('asks for the same thing while new snapshots arrive', () => {
    const later = { ...week, to: '2021-01-08T00:00:10.000Z' };
    expect(scope({ last: '1h' }, later).query).toEqual(scope({ last: '1h' }).query);
  });

  test('may be relative to now', () => {
    expect(scope({ from: 'now-1h', to: 'now' }).query).toEqual({
      from: '2026-06-01T11:00:00.000Z',
    });
  });

  test.each([{ from: 'yesterday' }, { from: '2021-01-03', to: '2021-01-02' }])(
    'falls back on the usual one for %o, and says so',
    (params) => expect(scope(params)).toMatchObject({ preset: '24h', problem: expect.any(String) }),
  );
});

describe('a memory limit', () => {
  test('is read as Kubernetes and Go write it, and never without a unit', () => {
    expect(['512Mi', '1.5 GiB', '500M', '2gb', '10B'].map(parseSize)).toEqual([
      536_870_912, 1_610_612_736, 5e8, 2e9, 10,
    ]);
    expect(['512', 'lots', '-1Gi', ''].map(parseSize)).toEqual([NaN, NaN, NaN, NaN]);
  });

  test('is shown so that saving it again does not change it', () => {
    expect(exactSize(1_610_612_736)).toBe('1536 MiB');
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 2 ** 45 }), (n) => parseSize(exactSize(n)) === n),
    );
  });
});

import { describe, expect, test } from 'vitest';
import { HOUR } from '@/lib/util/units';
import { matchesPattern } from '@/lib/alerts/notices';
import { channel, finding, Watch } from '@/test/support/alerts';

const leak = { findings: [finding('a')] };
const near = { findings: [finding('a', { hours: 1 })] };
const fixed = { resolved: [finding('a')] };

describe('silences', () => {
  test('an alert that fired under a silence is told when that ends', () => {
    const service = new Watch().silence(null, HOUR).polls(59, leak);
    expect([service.heard, service.alerts[0].status]).toEqual([[], 'firing']);
    expect(service.polls(30, leak).heard).toEqual(['firing a']);
  });

  test('an alert that comes and goes under a silence is never told', () => {
    const service = new Watch().silence('a', HOUR).polls(20, leak).polls(100, fixed);
    expect([service.heard, service.alerts[0].resolution]).toEqual([[], 'fixed']);
  });

  test('the end of a silence repeats nothing', () => {
    const service = new Watch().polls(20, leak).silence('a', HOUR).polls(100, leak);
    expect(service.heard).toEqual(['firing a']);
  });

  test('it holds back an escalation, but not word of the fix', () => {
    const service = new Watch().polls(20, leak).silence('a', HOUR).polls(20, near);
    expect(service.polls(20, fixed).heard).toEqual(['firing a', 'fixed a']);
  });

  test('it follows its cause into a merge, and covers no other', () => {
    const service = new Watch().silence('a', 10 * HOUR).polls(20, leak);
    service.polls(20, { findings: [finding('b', { related: ['a'] }), finding('c')] });
    expect(service.heard).toEqual(['firing c']);
  });

  test("one on the process's total does not cover every leak that adds to it", () => {
    const service = new Watch().silence('heap-process', 10 * HOUR);
    service.polls(20, { findings: [finding('a', { related: ['heap-process'] })] });
    expect(service.heard).toEqual(['firing a']);
  });
});

describe('channels', () => {
  test('one for critical alerts first hears at the escalation, and then of the fix', () => {
    const service = new Watch();
    service.channels = [channel({ minSeverity: 'critical' })];
    expect(service.polls(20, leak).heard).toEqual([]);
    expect(service.polls(5, near).polls(20, fixed).heard).toEqual(['firing a', 'fixed a']);
  });

  test('one that is added hears of what is firing, and the others hear nothing again', () => {
    const service = new Watch().polls(20, leak);
    service.channels.push(channel({ id: 'new' }), channel({ id: 'other', services: ['pay*'] }));
    expect(service.polls(5, leak).heard).toHaveLength(2);
    expect(service.alerts[0].told).toEqual({ pager: 'warning', new: 'warning' });
  });

  test.each([
    ['api', 'api', true],
    ['api', 'api-2', false],
    ['api*', 'api-2', true],
    ['*-prod', 'api-prod', true],
    ['a*b*c', 'a-c-b-c', true],
    ['ab*ba', 'aba', false],
    ['a.c', 'abc', false],
    ['*', 'anything', true],
  ])('the pattern %s against %s', (pattern, name, matches) => {
    expect(matchesPattern(pattern, name)).toBe(matches);
  });
});

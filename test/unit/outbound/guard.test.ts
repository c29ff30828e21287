import { expect, test } from 'vitest';
import { isAllowListEntry, refusalOf } from '@/lib/platform/outbound/guard';

test.each([
  '169.254.169.254',
  '169.254.170.2',
  '100.100.100.200',
  '168.63.129.16',
  '192.0.0.192',
  'fe80::1',
  'fe80::1%eth0',
  'febf::1',
  'fd00:ec2::254',
  'fd20:ce::254',
  '::ffff:169.254.169.254',
  '::ffff:a9fe:a9fe',
  '::a9fe:a9fe',
  '::ffff:0:a9fe:a9fe',
  '64:ff9b::a9fe:a9fe',
  '2002:a9fe:a9fe::1',
  'not an address',
])('%s is forbidden, whatever the allow-list says', (address) => {
  expect(refusalOf('host', address, [])).toBe('forbidden');
  expect(refusalOf('host', address, ['host', '0.0.0.0/0', '::/0'])).toBe('forbidden');
});

test.each(['127.0.0.1', '::1', '10.1.2.3', '100.64.0.1', 'fd12::1', '64:ff9b::a01:203'])(
  '%s is allowed by default',
  (address) => expect(refusalOf('host', address, [])).toBeNull(),
);

test.each([
  ['api.test', '192.0.2.1', null],
  ['API.test.', '192.0.2.1', null],
  ['a.b.svc.test', '192.0.2.1', null],
  ['other.test', '10.9.9.9', null],
  ['other.test', '::ffff:10.9.9.9', null],
  ['fd12::7', 'fd12::7', null],
  ['svc.test', '192.0.2.1', 'not-allowed'],
  ['evilsvc.test', '192.0.2.1', 'not-allowed'],
  ['api.test.evil.test', '192.0.2.1', 'not-allowed'],
  ['192.0.2.1', '192.0.2.1', 'not-allowed'],
])('with an allow-list, %s at %s gives %s', (host, address, refusal) => {
  const list = ['api.test', '*.svc.test', '10.0.0.0/8', 'fd12::/16', '*.2.1'];
  expect(refusalOf(host, address, list)).toBe(refusal);
});

test('an allow-list entry is a host, a wildcard, an address or a range', () => {
  const good = ['db', 'a.test', '*.a.test', '10.0.0.1', '10.0.0.0/8', 'fd12::/16'];
  const bad = ['http://a.test', 'a.test:80', '*', 'a.*.test', '10.0.0.0/33'];
  expect([...good, ...bad].filter(isAllowListEntry)).toEqual(good);
});

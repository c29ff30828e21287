import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { describe, expect, test } from 'vitest';
import { alertmanagerPost } from '@/lib/alerts/channels/types/alertmanager';
import type { Post } from '@/lib/alerts/channels/channel-type';
import { nextAttemptAt, retryAfterMs } from '@/lib/alerts/channels/retry';
import { slackPost } from '@/lib/alerts/channels/types/slack';
import { openDestination } from '@/lib/alerts/channels/call';
import { resealDestination, sealDestination } from '@/lib/alerts/channels/settings';
import { secretWarnings, webhookPost } from '@/lib/alerts/channels/types/webhook';
import { readConfig } from '@/lib/platform/config';
import { createSecrets } from '@/lib/platform/secrets';
import type { SealedChannel } from '@/lib/store/alerting/channels';
import { alertJson, type AlertMessage } from '@/lib/model/alert-json';
import { DAY, MINUTE } from '@/lib/util/units';
import type { FindingHolder } from '@/lib/model/finding-holder';
import { finding, Watch } from '@/test/support/alerts';
import { projectRoot } from '@/test/support/needs';
import { WEBHOOK_SECRET } from '@/test/support/receiver';

const url = 'https://receiver.test/hook';

function messageAbout(service: string, name = 'main.(*Cache).Put'): AlertMessage {
  const site = { function: name, file: 'app/cache/lru.go', line: 42 };
  const findings = [finding('a', { site, summary: `Heap grows at ${name}.`, hours: 5 })];
  const [firing] = new Watch().polls(20, { findings }).alerts;
  const alert = alertJson(firing, { service, origin: 'https://leakscope.test' });
  return { event: 'firing', alert, openedAs: service, previousSeverity: null };
}

describe('Slack', () => {
  const post = (...args: Parameters<typeof messageAbout>) =>
    JSON.parse(slackPost({ url }, messageAbout(...args)).body);

  test('it says what leaks, where, how long is left and what to do, with a link', () => {
    const { text, blocks } = post('checkout');
    const headline = '[Warning] checkout: Heap leak at main.(*Cache).Put (cache/lru.go:42)';
    expect(blocks[0].text).toEqual({ type: 'plain_text', text: headline, emoji: false });
    expect(blocks[1].text.text).toMatch(
      /limit will be reached in about 5 h.*lru\.go:42.*pod-1.*Fix: /s,
    );
    const link = 'https://leakscope.test/investigations/alert-1';
    expect(blocks[2].elements[0].text).toBe(`<${link}|Open the investigation>`);
    expect(text).toContain(link);
  });

  test("a finding's holder comes first, and stays text", () => {
    const holder = { sentence: '48 MiB is held by main.queue[].(<-chan T).' } as FindingHolder;
    const [firing] = new Watch().polls(20, { findings: [finding('a', { holder })] }).alerts;
    const alert = alertJson(firing, { service: 'api', origin: '' });
    const { blocks } = JSON.parse(slackPost({ url }, { ...messageAbout('api'), alert }).body);
    expect(blocks[1].text.text).toMatch(
      /^48 MiB is held by main\.queue\[\]\.\(&lt;-chan T\)\.\na grows/,
    );
  });

  test('names stay text, and mention nobody', () => {
    const { text, mrkdwn, blocks } = post('<!channel> @here |>', 'main.F<@U1>&<http://x|y>\n@all');
    for (const shown of [text, blocks[0].text.text, blocks[1].text.text]) {
      expect(shown).not.toMatch(/[<>]|@(here|all|U1)|&(?!amp;|lt;|gt;)/);
    }
    expect([mrkdwn, text]).toEqual([false, expect.stringContaining('&lt;!channel&gt;')]);
    for (const link of blocks[2].elements) expect(link.text).toMatch(/^<https:[^<>|@ ]+\|[\w ]+>$/);
  });

  test.each(['&', '😀', 'x'])("long names of %s are cut cleanly to Slack's limits", (char) => {
    const [header, section] = post(`x${char.repeat(99)}`, char.repeat(4000)).blocks;
    expect(header.text.text.length).toBeLessThanOrEqual(150);
    expect(section.text.text.length).toBeLessThanOrEqual(3000);
    for (const { text } of [header, section]) expect(text.text).toMatch(/(;|😀|x)…$/u);
  });
});

describe('a webhook', () => {
  const message = messageAbout('chéckout');
  const signed = (secret: string, now = Date.now()) =>
    webhookPost({ url, secret }, message, 'd1', now);

  test("is verified by Standard Webhooks' own library, with either form of secret", () => {
    const raw = 'a plain secret of some length';
    for (const [secret, verifier] of [
      [WEBHOOK_SECRET, new Webhook(WEBHOOK_SECRET)],
      [raw, new Webhook(raw, { format: 'raw' })],
    ] as const) {
      const { body, headers } = signed(secret);
      expect(verifier.verify(body, headers!)).toMatchObject({ id: 'd1', event: 'firing' });
    }
  });

  // What `openssl rand` gives with -base64 24 and with -hex 16.
  test.each(['MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw', '5f1c0e9a7b3d42c8a6e4d2b09f8e7c61'])(
    'is verified with %s as it is typed, and a channel from before keeps its signature',
    (secret) => {
      const app = {
        config: readConfig({}, {}),
        secrets: createSecrets('a key for this test alone'),
      };
      const channelOf = (sealed: string) => ({ type: 'webhook', sealed }) as SealedChannel;
      const post = (sealed: string) =>
        webhookPost(openDestination(app, channelOf(sealed)), message, 'd1', Date.now());
      const released = app.secrets.seal(JSON.stringify({ url, secret }));
      const other = channelOf(
        app.secrets.seal(JSON.stringify({ url, secret: 'some other secret' })),
      );

      for (const sealed of [
        sealDestination(app, 'webhook', { url, secret }),
        resealDestination(app, other, { secret }),
      ]) {
        const { body, headers } = post(sealed);
        for (const verifier of [new Webhook(secret), new Webhook(secret, { format: 'raw' })]) {
          expect(verifier.verify(body, headers!)).toMatchObject({ id: 'd1' });
        }
      }
      const edits = [{}, { secret }].map((edit) =>
        resealDestination(app, channelOf(released), edit),
      );
      for (const { body, headers } of [released, ...edits].map(post)) {
        const at = new Date(Number(headers!['webhook-timestamp']) * 1000);
        expect(headers!['webhook-signature']).toBe(
          new Webhook(secret, { format: 'raw' }).sign('d1', at, body),
        );
      }
      expect(secretWarnings(secret)).toBeUndefined();
    },
  );

  test('a secret that the library refuses is warned of, with a form that it takes', () => {
    const secret = 'a pläin secret of some length';
    expect(() => new Webhook(secret)).toThrow();
    expect(secretWarnings(secret)).toEqual([expect.stringContaining('"whsec_" followed by')]);
    const { body, headers } = webhookPost(
      { url, secret, isSecretStandard: true },
      message,
      'd1',
      Date.now(),
    );
    const advised = new Webhook(`whsec_${Buffer.from(secret).toString('base64')}`);
    expect(advised.verify(body, headers!)).toMatchObject({ id: 'd1' });
  });

  test("is verified by the manual's own example", async () => {
    const manual = readFileSync(join(projectRoot, 'docs/alerts.md'), 'utf8');
    const source = /```js\n(.*?)```/s.exec(manual)![1];
    const { verify } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
    const check = ({ headers, body }: Post) => verify(WEBHOOK_SECRET, headers, Buffer.from(body));
    expect(check(signed(WEBHOOK_SECRET))).toBe(true);
    const twice = webhookPost(
      { url, secret: 'abcd'.repeat(8), isSecretStandard: true },
      message,
      'd1',
      Date.now(),
    );
    expect(verify('abcd'.repeat(8), twice.headers, Buffer.from(twice.body))).toBe(true);
    expect(check(signed('another secret altogether'))).toBe(false);
    expect(check(signed(WEBHOOK_SECRET, Date.now() - DAY))).toBe(false);
  });

  test('fails with another body, id or time', () => {
    const { body, headers } = signed(WEBHOOK_SECRET);
    const verify = (text: string, changes = {}) =>
      new Webhook(WEBHOOK_SECRET).verify(text, { ...headers, ...changes });
    const later = String(Number(headers!['webhook-timestamp']) + 1);
    expect(() => verify(body.replace('42', '43'))).toThrow(/signature/);
    expect(() => verify(body, { 'webhook-id': 'd2' })).toThrow(/signature/);
    expect(() => verify(body, { 'webhook-timestamp': later })).toThrow(/signature/);
  });
});

test.each([
  ['http://am:9093', 'http://am:9093/api/v2/alerts'],
  ['http://am:9093/api/v2/alerts/', 'http://am:9093/api/v2/alerts'],
  ['https://u:p@ops.test/am/api/v1/alerts', 'https://u:p@ops.test/am/api/v2/alerts'],
])("Alertmanager's endpoint is found from %s", (given, endpoint) => {
  expect(alertmanagerPost({ url: given }, [], 0).url).toBe(endpoint);
});

describe('retries', () => {
  const now = Date.parse('1994-11-06T08:49:00Z');

  test.each([
    ['30', 30_000],
    ['0', 0],
    ['Sun, 06 Nov 1994 08:49:37 GMT', 37_000],
    ['Sunday, 06-Nov-94 08:49:37 GMT', 37_000],
    ['Sun Nov  6 08:49:37 1994', 37_000],
    ['Sun, 06 Nov 1994 08:00:00 GMT', 0],
    ['99999999999', DAY],
    ['-5', undefined],
    ['Soon', undefined],
    [undefined, undefined],
  ])('Retry-After: %s', (header, waitMs) => {
    expect(retryAfterMs(header, undefined, now)).toBe(waitMs);
  });

  test("a date is read by the receiver's clock", () => {
    const [date, after] = ['00', '20'].map((second) => `Mon, 01 Jan 2001 00:00:${second} GMT`);
    expect(retryAfterMs(after, date, now)).toBe(20_000);
  });

  const wait = (attempts: number, outcome = {}, giveUpAt = DAY) =>
    nextAttemptAt({ attempts, giveUpAt }, { error: 'No.', ...outcome }, 0, 0);

  test('the wait doubles up to five minutes, and Retry-After lengthens it', () => {
    expect([1, 2, 3, 2000].map((n) => wait(n))).toEqual([1000, 2000, 4000, 5 * MINUTE]);
    expect(wait(1, { status: 429, retryAfterMs: 30_000 })).toBe(30_000);
  });

  test('a refusal is given up soon, and an outage only when time runs out', () => {
    expect([4, 5].map((n) => wait(n, { status: 404 }))).toEqual([8000, undefined]);
    for (const status of [429, 503]) expect(wait(50, { status })).toBe(5 * MINUTE);
    expect(wait(50, { status: 503 }, 0)).toBeUndefined();
  });
});

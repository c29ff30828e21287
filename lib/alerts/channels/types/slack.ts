import { printable } from '@/lib/util/display';
import type { AlertMessage } from '@/lib/model/alert-json';
import { headlineOf, linesOf, shorten } from '../../words';
import type { ChannelDestination, ChannelType, Post } from '../channel-type';

export const slack: ChannelType = {
  id: 'slack',
  label: 'Slack',
  urlExample: 'https://hooks.slack.com/services/…',
  credentials: [],
  post: slackPost,
};

/** Slack refuses a message with a longer text object. */
const LONGEST = { header: 150, section: 3000 };

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

function escape(text: string): string {
  return text.replace(/[&<>]/g, (char) => ENTITIES[char]);
}

/**
 * Slack makes mentions and links of `<…>`. Servers that copy its API also act on a bare `@name`,
 * which a zero-width space disarms.
 */
function inert(lines: string[], longest: number): string {
  const text = escape(lines.map(printable).join('\n')).replace(/(?<![a-z0-9])@/gi, '@\u200b');
  return shorten(text, longest).replace(/&\w*…$/, '…');
}

/** Names go only into plain text, since Slack's markup has no escape for the `*` of a Go method. */
function plainBlock(type: keyof typeof LONGEST, lines: string[]): object {
  return { type, text: { type: 'plain_text', text: inert(lines, LONGEST[type]), emoji: false } };
}

export function slackPost({ url }: ChannelDestination, message: AlertMessage): Post {
  const { links } = message.alert;
  const [headline, lines] = [headlineOf(message), linesOf(message.alert)];
  const labelled = {
    'Open the investigation': links.investigation,
    Finding: links.finding,
    [message.event === 'test' ? 'Alerts' : 'Service']: links.service,
  };
  const anchors = Object.entries(labelled).flatMap(([label, link]) =>
    link ? `<${escape(link)}|${label}>` : [],
  );
  const body = {
    // What a phone's notification shows.
    text: inert([headline, lines[0], links.investigation ?? links.service], LONGEST.section),
    mrkdwn: false,
    unfurl_links: false,
    blocks: [
      plainBlock('header', [headline]),
      plainBlock('section', lines),
      {
        type: 'context',
        elements: anchors.map((text) => ({ type: 'mrkdwn', text, verbatim: true })),
      },
    ],
  };
  return { url, body: JSON.stringify(body) };
}

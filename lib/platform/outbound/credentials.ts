import { unescape } from 'node:querystring';

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** The user and password in a URL, as a header. */
export function basicHeader({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  return { authorization: basicAuthorization(unescape(username), unescape(password)) };
}

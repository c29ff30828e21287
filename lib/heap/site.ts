import { RE2JS } from 're2js';
import type { Matcher } from '@/lib/profile/search';
import { messageOf, UserError } from '@/lib/util/errors';

/** A method's name, which is no valid pattern. */
const POINTER_RECEIVER = /\(\*\w/;

/** Matches a function as pprof's `-focus` does. A name such as `(*Conn).Read` needs no escaping. */
export function siteMatcher(site: string): Matcher<string> {
  let pattern: RE2JS | undefined;
  try {
    pattern = RE2JS.compile(site);
  } catch (error) {
    if (!POINTER_RECEIVER.test(site)) {
      throw new UserError('bad_request', `--site is not a regular expression: ${messageOf(error)}`);
    }
  }
  const known = new Map<string, boolean>();
  return (name) => {
    if (!known.has(name)) known.set(name, name.includes(site) || (pattern?.test(name) ?? false));
    return known.get(name)!;
  };
}

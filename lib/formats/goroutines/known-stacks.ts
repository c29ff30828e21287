import type { Frame } from '@/lib/profile/model';
import type { LinePrefix } from '../text/format';
import { withoutRegisters, type PrintedCall, type CallSites, type Trail } from './call-sites';
import { isCall, isFunctionName } from './lines';
import { ARGUMENTS, PARENT_ID, REGISTERS, StackTrie } from './stack-trie';

/** All of a goroutine's text but its header, as the runtime prints it. */
export interface WholeStack {
  frames: Frame[];
  creator: Frame;
  first: PrintedCall;
  /** Other goroutines will be given this same object. */
  isShared: boolean;
}

const CALL = /^(.+)\([^()]*\)$/;
const CREATOR = /^created by (.+?)( in goroutine (\d{1,15}))?$/;
const ELIDED = /^\.\.\.(?:additional|\d{1,9}) frames elided\.\.\.$/;
// eslint-disable-next-line no-control-regex -- a template's own marks must not be in its text
const MARKS = /[\x01-\x04]/;

/** A large dump is a few stacks many times over, so each is parsed once and then only recognised. */
export class KnownStacks {
  /** Where the text of the stack that `at` last gave ends. */
  end = 0;
  /** The goroutine that created that one, or 0. */
  parentId = 0;
  private readonly bare = new StackTrie<WholeStack>(false);
  private readonly prefixed = new StackTrie<WholeStack>(true);

  constructor(
    private readonly sites: CallSites,
    private readonly deepest: number,
  ) {}

  /** The stack whose first line starts at `start`. Null where anything in it is out of the ordinary. */
  at(text: string, start: number, prefix: LinePrefix | null): WholeStack | null {
    const trie = prefix ? this.prefixed : this.bare;
    const content = prefix ? prefix.skip(text, start) : start;
    const known = content < 0 ? null : trie.match(text, content, prefix);
    if (!known) return this.learn(text, start, prefix);
    this.end = trie.end;
    this.parentId = trie.parentId;
    return known;
  }

  private learn(text: string, start: number, prefix: LinePrefix | null): WholeStack | null {
    const frames: Frame[] = [];
    const head: Trail = { follower: null };
    let [trail, template] = [head, ''];
    this.end = start;
    while (frames.length <= this.deepest) {
      const line = this.nextLine(text, prefix);
      if (ELIDED.test(line)) {
        template += `${line}\n`;
        continue;
      }
      const creator = CREATOR.exec(line);
      const name = (creator ?? CALL.exec(line))?.[1];
      if (!name) return null;
      const second = this.nextLine(text, prefix);
      const place = second.trim();
      const isPlain =
        this.sites.has(name, place, !!creator) ||
        (creator ? isFunctionName(name) : isCall(line, name.length));
      const site = isPlain ? this.sites.after(trail, name, place, !!creator) : null;
      // What stands before a path may be another process's prefix.
      if (!site || !place.startsWith(`${site.frame.file}:`)) return null;
      const location = withoutRegisters(second);
      template += creator
        ? `created by ${name}${creator[2] ? ` in goroutine ${PARENT_ID}` : ''}\n`
        : `${name}${ARGUMENTS}\n`;
      template += `${location}${location === second ? '' : REGISTERS}\n`;
      if (creator) {
        this.parentId = Number(creator[3] ?? 0);
        const stack = { frames, creator: site.frame, first: head.follower!, isShared: false };
        stack.isShared = (prefix ? this.prefixed : this.bare).add(template, stack);
        return stack;
      }
      frames.push(site.frame);
      trail = site;
    }
    return null;
  }

  /** Empty where there is no whole line with the prefix. */
  private nextLine(text: string, prefix: LinePrefix | null): string {
    const start = prefix ? prefix.skip(text, this.end) : this.end;
    const end = start < 0 ? -1 : text.indexOf('\n', start);
    if (end < 0) return '';
    this.end = end + 1;
    const line = text.slice(start, end);
    return MARKS.test(line) ? '' : line;
  }
}

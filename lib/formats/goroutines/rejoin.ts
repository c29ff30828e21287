import type { LineReader, ReadContext } from '../text/format';

/** Narrower than any terminal, less the tab that starts a location. */
const SHORTEST_FRAGMENT = 60;
const LONGEST_FRAGMENT = 4096;
/** The start of a call, a creator or a path, and nothing that a log line would hold. */
const FRAGMENT =
  /^(?:created by \S+ [ a-z]*|(?:[A-Za-z]:)?[\w/][\w./@%!~+*()[\]-]*(?:[{,?][\da-fx{}, .?]*|:\d*)?)$/;

/** PowerShell, mail and narrow terminals break long lines. This offers such a line again, whole. */
export function rejoining(reader: LineReader, context: ReadContext): LineReader {
  let fragment = '';
  let fragmentAt = 0;
  return {
    read(line) {
      const whole = fragment !== '' && context.position() === fragmentAt + 1 ? fragment + line : '';
      if ((whole !== '' && reader.read(whole)) || reader.read(line)) {
        fragment = '';
        return true;
      }
      const start = [whole, line].find(isFragment);
      // A line that no reader took is offered again, with less on it.
      if (start && context.position() !== fragmentAt)
        [fragment, fragmentAt] = [start, context.position()];
      return false;
    },
    canSkim: reader.canSkim?.bind(reader),
    skim: reader.skim?.bind(reader),
    end: () => reader.end(),
  };
}

function isFragment(text: string): boolean {
  const fits = text.length >= SHORTEST_FRAGMENT && text.length <= LONGEST_FRAGMENT;
  return fits && /[./]/.test(text) && FRAGMENT.test(text);
}

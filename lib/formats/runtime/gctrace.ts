import type { Snapshot } from '@/lib/profile/model';
import { MIB } from '@/lib/util/units';
import type { LineReader, ReadContext, TextFormat } from '../text/format';
import { knownFigures, metricsSnapshot } from './figures';
import { ThinnedSeries } from './series';

const NUMBER = String.raw`[\d.]{1,20}`;
const LINE = new RegExp(
  String.raw`\bgc (\d{1,12}) @(${NUMBER})s (\d{1,3})%(?: \([a-z ]{1,64}\))?: ([\d.+]{1,128}) ms clock, [\d.+/]{1,128} ms cpu, ` +
    String.raw`\d{1,12}->(\d{1,12})->(\d{1,12}) MB, (\d{1,15}) MB goal(?:, (\d{1,12}) MB stacks)?`,
);
/** The runtime's "MB". */

/** `GODEBUG=gctrace=1`, from Go 1.5 on. Each collection is a snapshot. */
export const gctrace: TextFormat = {
  anchor: /gc \d{1,12} @\d/,
  standsAlone: true,
  open: gctraceReader,
};

function gctraceReader(context: ReadContext): LineReader {
  const collections = new ThinnedSeries(context, 'collections');
  let unread = 0;
  let lastUnread = -1;
  return {
    read(line) {
      if (!line.includes(' @')) return false;
      const match = LINE.exec(line);
      if (!match) {
        if (!/\bgc \d+ @\d/.test(line)) return false;
        const position = context.position();
        if (position !== lastUnread) unread++;
        lastUnread = position;
        return false;
      }
      // What stands before it may hold a time, and what follows may be more lines.
      if (match.index > 0 || line.includes('\\n') || line.includes('#012')) return false;
      collections.add(collection(match), context.origin());
      return true;
    },
    end() {
      collections.end();
      if (unread > 0)
        context.warn(`${unread} of the gctrace lines are cut short or garbled, and were left out.`);
    },
  };
}

function collection(match: RegExpExecArray): Snapshot {
  const [count, uptime, percent, , atEnd, live, goal, stacks] = match.slice(1).map(Number);
  // The phases between the first and the last run beside the program.
  const phases = match[4].split('+').map(Number);
  return metricsSnapshot({
    format: 'gctrace',
    elapsedMs: Math.round(uptime * 1000) || 0,
    metrics: knownFigures({
      heap_alloc_bytes: atEnd * MIB,
      heap_live_bytes: live * MIB,
      heap_goal_bytes: goal * MIB,
      stack_scan_bytes: stacks * MIB,
      gc_count: count,
      gc_pause_seconds: Number(((phases[0] + phases[phases.length - 1]) / 1000).toFixed(9)),
      gc_cpu_fraction: percent / 100,
      uptime_seconds: uptime,
    }),
  });
}

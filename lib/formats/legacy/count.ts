import { readLabels } from '../goroutines/labels';
import { detach, type LineReader, type ReadContext, type TextFormat } from '../text/format';
import { sections } from '../text/sections';
import { ADDRESSES, RecordList } from './records';
import { kindsWith } from '@/lib/profile/kinds';

const HEADER = /^([\w./-]{1,256}) profile: total (\d{1,15})[ *`]{0,4}$/;
const RECORD = new RegExp(String.raw`^(\d{1,15}) ${ADDRESSES}`);
const LABELS = /^#\s+labels: \{/;

/** `debug=1` of the goroutine, goroutineleak and threadcreate profiles, and of custom ones. */
export const countText: TextFormat = {
  anchor: /(?:goroutine(?:leak)?|threadcreate) profile: total \d|(?<![\w.:]|\d )\d{1,15} @ 0x/,
  mention: / profile: total \d/,
  open: (context) =>
    sections((line, first) => {
      const header = HEADER.exec(line);
      if (header) return countProfile(context, detach(header[1]), Number(header[2]));
      if (!first || !RECORD.test(line)) return null;
      context.warn(
        'The first line of the profile is missing. The text was read as part of a goroutine profile.',
      );
      const excerpt = countProfile(context, 'goroutine', null);
      excerpt.read(line);
      return excerpt;
    }),
};

function countProfile(context: ReadContext, type: string, total: number | null): LineReader {
  const records = new RecordList(context, [{ type, unit: 'count' }]);
  let sum = 0;
  return {
    read(line) {
      if (records.readSymbol(line)) return true;
      const record = RECORD.exec(line);
      if (record) {
        sum += Number(record[1]);
        records.begin({ values: [Number(record[1])], addresses: record[2] });
        return true;
      }
      const parsed = LABELS.test(line) && readLabels(line, line.indexOf('{'));
      if (!parsed || parsed.end !== line.length || !records.current) return false;
      if (Object.keys(parsed.labels).length > 0) records.current.traits = { labels: parsed.labels };
      return true;
    },
    end() {
      if (total !== null && sum !== total) {
        const fault = sum < total ? 'cut short' : 'mixed with another';
        context.warn(
          `The ${type} profile is ${fault}: it lists ${sum} where its header says ${total}.`,
        );
      } else if (records.endsMidStack()) {
        context.warn(`The ${type} profile is cut short: its last stack is incomplete.`);
      }
      if (sum === 0 && total !== 0) return;
      const kind = kindsWith('goroutines').find((each) => each === type) ?? 'other';
      const snapshot = records.build({ kind, format: 'count-text' });
      if (total === null) snapshot.omitted = {};
      else if (sum < total)
        snapshot.omitted = { totals: { [type]: total }, mostPerRow: total - sum };
      context.emit(snapshot, records.origin);
    },
  };
}

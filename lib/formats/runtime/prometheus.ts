import { timeFromEpoch } from '../dates';
import {
  detach,
  type LineReader,
  type SnapshotStart,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { metricsSnapshot } from './figures';
import { figuresOf, labelIn, LAST_GC, seriesKey } from './series-names';

const NAME = String.raw`(?:go|process)[_.][\w.]+`;
/** A name with a dot in it is quoted, and stands among the labels. */
const SERIES = String.raw`^(?:(${NAME})(?: ?(\{.*\}))?|(\{ ?"(${NAME})".*\}))`;
const SAMPLE = new RegExp(
  String.raw`${SERIES}[ \t]+([\d.eE+-]{1,32}|NaN|[+-]?Inf)(?:[ \t]+([\d.e+]{1,24}))?(?: # \{.*)?$`,
);
const GARBLED = new RegExp(String.raw`${SERIES}[ \t]+[\d+-]`);
const LONGEST_SAMPLE = 8192;

/** A Prometheus or OpenMetrics page. Only the process's and the runtime's own series are read. */
export const prometheus: TextFormat = {
  anchor:
    /(?<!\w|[a-z]:|HELP |TYPE |UNIT )(?:go|process)_\w{1,64}[ \t{]|\{ ?(?:\\*"){1,2}(?:go|process)[._]/,
  mention: /(?:\\n|#012)(?:go|process)_/,
  open: prometheusReader,
};

interface Scrape {
  origin: SnapshotStart;
  values: Map<string, number>;
  capturedAt: number | null;
  goVersion?: string;
}

function prometheusReader(context: ReadContext): LineReader {
  /** A federation page holds many instances. */
  const scrapes = new Map<string, Scrape>();

  function scrapeFor(instance: string, name: string): Scrape {
    let scrape = scrapes.get(instance);
    if (scrape && !scrape.values.has(name)) return scrape;
    if (scrape) emitScrape(context, scrape, instance);
    scrape = { origin: context.origin(), values: new Map(), capturedAt: null };
    scrapes.set(detach(instance), scrape);
    return scrape;
  }

  return {
    read(line) {
      if (line.length >= LONGEST_SAMPLE) return false;
      const match = SAMPLE.exec(line) ?? GARBLED.exec(line);
      if (!match) return false;
      const [, plain, own, quotedLabels, quoted, value, time] = match;
      const labels = own ?? quotedLabels ?? '';
      if (labels.includes('\\n') || (!value && /\\n|#012/.test(line))) return false;
      const label = (key: string): string | undefined => labelIn(labels, key);
      const name = seriesKey(plain ?? quoted, label);
      if (!name) return value !== undefined;
      // "1 234 567" is not the value 1 at the time 234.
      if (
        !value ||
        (/\d/.test(value) && Number.isNaN(Number(value))) ||
        (time && !timeFromEpoch(Number(time)))
      ) {
        context.warn(`The value of ${name} is garbled, and was left out.`);
        return true;
      }
      const scrape = scrapeFor(label('instance') ?? label('pod') ?? '', name);
      scrape.values.set(detach(name), Number(value));
      scrape.capturedAt ??= timeFromEpoch(Number(time));
      if (name === 'go_info')
        scrape.goVersion = /^go\d[\w.]*/.exec(detach(label('version') ?? ''))?.[0];
      if (context.atRaggedEnd()) {
        context.warn(
          `The page ends at ${name} with no newline. If it was cut short, that value is wrong.`,
        );
      }
      return true;
    },
    end: () => scrapes.forEach((scrape, instance) => emitScrape(context, scrape, instance)),
  };
}

function emitScrape(context: ReadContext, scrape: Scrape, instance: string): void {
  const { values, capturedAt, goVersion, origin } = scrape;
  const metrics = figuresOf(values);
  if (Object.keys(metrics).length === 0) return;
  const elapsedMs = timeFromEpoch(values.get(LAST_GC) ?? 0) ?? undefined;
  const source = detach(instance) || undefined;
  context.emit(
    metricsSnapshot({ format: 'prometheus', metrics, capturedAt, elapsedMs, goVersion, source }),
    origin,
  );
}

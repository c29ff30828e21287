import { timeFromEpoch } from '../dates';
import { seriesKey } from '../runtime/series-names';
import { kept, type LineReader, type ReadContext, type TextFormat } from '../text/format';
import { emitGraph, READABLE_METRICS, type Line } from './graph';

const STRING = String.raw`"(?:[^"\\]|\\.){0,4096}"`;
const SERIES = new RegExp(
  String.raw`"metric" ?: ?(\{(?: ?${STRING} ?: ?${STRING} ?,?){0,256} ?\}) ?, ?"values?" ?: ?(?:\[(?= ?[[\]]))?`,
  'g',
);
const POINT = / ?\[ ?([\d.e+]{1,24}) ?, ?"([^"]{1,64})" ?\] ?(,)?/y;
const REPLY_PART = /"(?:resultType|metric|values?)" ?:/;
/** One line of an indented reply. A log record between them has commas inside it. */
const FRAGMENT = new RegExp(
  String.raw`^(?:[[\]{},\s]|\d[\d.e+]{0,23}(?![\d.e+])|${STRING}(?: ?: ?${STRING}(?=,?$))?){1,4096}$`,
);

/** The JSON of Prometheus' `/api/v1/query_range` and `/api/v1/query`, indented or not. */
export const queryReply: TextFormat = {
  anchor: /(?:\\{1,7}|"?)"(?:resultType(?:\\{1,7}|"?)" ?:|metric(?:\\{1,7}|"?)" ?: ?\{)/,
  standsAlone: true,
  open: queryReplyReader,
};

function queryReplyReader(context: ReadContext): LineReader {
  const origin = kept(context.origin());
  const parts: string[] = [];
  /** Brackets that are open. Below 0 the reply has ended, and other JSON is not a part of it. */
  let depth = -1;
  return {
    read(line) {
      const isPart =
        /^[[{"]/.test(line) && REPLY_PART.test(line) && !/^"[^"]{1,64}"[^ :]/.test(line);
      if (
        !isPart &&
        !(
          depth >= 0 &&
          line.length < 8192 &&
          FRAGMENT.test(line) &&
          !/\\+"(?:resultType|metric)/.test(line)
        )
      )
        return false;
      parts.push(line);
      const marks = line.replace(/"[^"]*"|[^[\]{}]/g, '');
      depth = Math.max(depth, 0) + marks.length - 2 * marks.replace(/[[{]/g, '').length;
      if (depth === 0 && line.includes('"result":')) depth = -1;
      return true;
    },
    end() {
      const text = parts.join('').replace(/\s{2,}/g, ' ');
      const lines: Line[] = [];
      const unknown = new Set<string>();
      for (const series of text.matchAll(SERIES)) {
        const labels = parseLabels(series[1]);
        const key = seriesKey(labels.__name__ ?? '', (name) => labels[name]);
        if (key)
          lines.push({
            key,
            labels,
            points: pointsAt(text, series.index + series[0].length, context),
          });
        else if (labels.quantile === undefined) unknown.add(labels.__name__?.slice(0, 100) ?? '');
      }
      emitGraph(context, lines, 'prometheus-query', origin);
      if (unknown.delete(''))
        context.decline(
          'This Prometheus reply does not name its metric, since functions such as sum() drop the name. Query the metric itself.',
        );
      if (unknown.size > 0)
        context.decline(
          `This Prometheus reply has ${[...unknown][0]}, which Leakscope does not read. Query ${READABLE_METRICS}.`,
        );
      if (lines.length === 0 && /"result" ?: ?\[ ?\]/.test(text))
        context.decline('This Prometheus reply is empty: the query matched nothing.');
      else if (
        lines.length === 0 &&
        text.includes('"metric"') &&
        text.includes('"resultType"') &&
        !SERIES.test(text)
      )
        context.warn('The Prometheus reply is cut short or garbled.');
      SERIES.lastIndex = 0;
    },
  };
}

function parseLabels(json: string): Record<string, string> {
  try {
    return JSON.parse(json) as Record<string, string>;
  } catch {
    return {};
  }
}

function pointsAt(text: string, start: number, context: ReadContext): Line['points'] {
  const points: Line['points'] = [];
  let end = (POINT.lastIndex = start);
  for (let point; (point = POINT.exec(text)); end = POINT.lastIndex) {
    const [ms, value] = [timeFromEpoch(Number(point[1])), Number(point[2])];
    if (ms !== null && Number.isFinite(value)) points.push([ms, value]);
    else if (ms === null || !/^(?:NaN|[+-]?Inf)$/.test(point[2]))
      context.warn('Some points of the Prometheus reply are garbled, and were left out.');
  }
  if (!/^ ?[\]}]/.test(text.slice(end, end + 2)))
    context.warn('The Prometheus reply is cut short or garbled. The points before that were read.');
  return points;
}

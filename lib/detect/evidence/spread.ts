/**
 * A leaked object has many parts, so a real heap often grows at dozens of lines by a few samples
 * each. These are tested together, under the functions that call them.
 */
import { groupBy } from '@/lib/util/collections';
import { findingKey } from '../input/catalog';
import { stackGains } from '../input/stack-gains';
import { SIZE, SPREAD, WINDOWS } from '../thresholds';
import { riseScore } from '../trend/sampling';
import { indexAt, line, slice, span, sum, type Series } from '../trend/series';
import { doubted } from '../trend/trend';
import { judgeRuns } from './across-runs';
import { growingSubtrees, isCalledBy, type Subtree } from './call-tree';
import { asSuspect, type Evidence, type EvidencePart } from './evidence';
import { siteScale } from './scale';
import { withStacks, type SiteSurvey } from './sites';
import { groupSeries, seriesWhere, totalSeries } from './tracks';
import { weighCounters } from './turnover';
import { weighRuns, type Weighed } from './weigh';

/** The survey's evidence, with lines replaced by their caller where it explains them better. */
export function withCallers(survey: SiteSurvey): Evidence[] {
  const { streams, gains, tests } = survey;
  if (gains.length === 0) return survey.evidence;
  const { catalog } = streams[0].digests[0];
  const scale = siteScale('heap', streams, tests);
  const sources = openSources(survey);
  const least = Math.max(scale.minGain, SPREAD.leastQuanta * scale.quantum);
  let evidence = survey.evidence;
  const subtrees = growingSubtrees(catalog, sources, gains, least).slice(-SPREAD.mostCallers);
  const members = subtrees.map((subtree) => [...subtree.sources]);
  let index = 0;
  for (const series of groupSeries(streams, members)) {
    const subtree = subtrees[index++];
    const inside = evidence.filter(({ stacks }) => subtree.sources.has(stacks[0]?.source));
    if (isExplained(subtree, inside, gains)) continue;
    const weighed = weighSeries(survey, series);
    const { found, cause } = weighCounters(weighed && atCaller(weighed, subtree));
    if (!found || cause || (!isLeak(found) && inside.some(isLeak))) continue;
    evidence = [...evidence.filter((each) => !inside.includes(each)), found];
  }
  return evidence.some(isLeak) ? evidence : [...evidence, ...withNoCaller(survey, sources)];
}

const isLeak = ({ verdict }: Evidence): boolean => verdict === 'leak';

/** All but the lines that have settled, and a function so large that it would drown the others. */
function openSources({ streams, gains, settled }: SiteSurvey): number[] {
  const { sites, siteOfSource } = streams[0].digests[0].catalog;
  const quiet = new Set(settled.map(({ site }) => site));
  const open = [...gains.keys()].filter(
    (source) => !Number.isNaN(gains[source]) && !quiet.has(siteOfSource[source]),
  );
  const gainOf = (own: number[]): number => sum(own.map((source) => Math.max(0, gains[source])));
  const most = SPREAD.mostShare * gainOf(open);
  const functions = [...groupBy(open, (source) => sites[siteOfSource[source]].key).values()];
  return functions.filter((own) => gainOf(own) < most).flat();
}

/** Two leaks that share a caller are still two leaks, and each has a better site. */
function isExplained({ gain, sources }: Subtree, inside: Evidence[], gains: Float64Array): boolean {
  const functions = new Set(inside.flatMap(({ key, parts }) => parts?.map((p) => p.key) ?? key));
  const leaks = inside.filter(isLeak);
  const covered = [...sources].filter((source) => leaks.some(({ includes }) => includes!(source)));
  return (
    functions.size <= SPREAD.mostSeparate &&
    sum(covered.map((source) => gains[source])) >= SPREAD.explainedShare * gain
  );
}

function weighSeries({ streams, tests }: SiteSurvey, series: Series[]): Weighed | null {
  const scale = siteScale('heap', streams, tests);
  return weighRuns(judgeRuns(streams, series, scale), scale);
}

function atCaller(weighed: Weighed, { key, heaviestLine, sources }: Subtree): Evidence {
  const frame = heaviestLine();
  const includes = (source: number): boolean => sources.has(source);
  const follow: Evidence['follow'] = (others) =>
    seriesWhere(others, (_, source) => isCalledBy(others[0].digests[0].catalog, source, key));
  const parts = partsOf(weighed, includes);
  return { ...withStacks(weighed, includes), key, kind: 'heap', frame, parts, follow };
}

/** The functions that allocated the growth, each at its largest line, largest first. */
function partsOf(
  { worst, growth }: Weighed,
  includes: (source: number) => boolean,
): EvidencePart[] {
  const { digests } = worst.stream;
  const { sites, siteOfSource } = digests[0].catalog;
  const stacks = stackGains(digests.slice(indexAt(worst.series, growth.start)), includes, Infinity);
  return [...groupBy(stacks, ({ source }) => sites[siteOfSource[source]].key).values()]
    .map((own) => ({ ...sites[siteOfSource[own[0].source]], gain: sum(own.map((s) => s.gain)) }))
    .filter(({ gain }) => gain > 0)
    .sort((a, b) => b.gain - a.gain);
}

/** Lines that share no caller may still add up to a leak. */
function withNoCaller(survey: SiteSurvey, open: number[]): Evidence[] {
  const sources = new Set(open);
  const [series] = groupSeries(survey.streams, [open]);
  const found = weighSeries(survey, series);
  const quanta = found ? found.amount / found.scale.quantum : 0;
  const isAlmostLeak = found?.verdict === 'leak' || found?.growth.doubt === 'borderline';
  if (!isAlmostLeak || quanta < SPREAD.noCallerQuanta) return [];
  const total: Evidence = {
    ...withStacks(found, (source) => sources.has(source)),
    key: findingKey('heap', null),
    kind: 'heap',
    frame: null,
    follow: (others) => others.map(totalSeries),
  };
  const grounds = ['No single line or caller explains the growth. Many lines each add a little.'];
  const isClear =
    quanta >= SIZE.leakFactor * SPREAD.noCallerQuanta &&
    found.worst.series.t.length >= WINDOWS.fewestSnapshots;
  const counted = weighCounters(isClear ? total : asSuspect(total, 'borderline'));
  return counted.cause ? [] : [{ ...counted.found!, stacks: [], grounds }];
}

/**
 * Where exact figures show that the heap leaks, the only question left is where. So a subtree that
 * holds much of that growth is named on fewer samples than it would need by itself.
 */
export function likelySite({ streams, gains }: SiteSurvey, process: Evidence): Evidence | null {
  const stream = streams.find(({ run }) => run === process.worst.stream.run);
  if (!stream || !process.growth || gains.length === 0) return null;
  const { catalog } = stream.digests[0];
  const onset = indexAt(stream, process.growth.start);
  const since = new Float64Array(gains.length);
  const stacks = stackGains(stream.digests.slice(onset), () => true, Infinity);
  for (const { source, gain } of stacks) since[source] = gain;
  const sources = stacks.map(({ source }) => source);
  const scale = siteScale('heap', streams);
  const least = Math.max(scale.minGain, SPREAD.likelyShare * process.growth.gain);
  for (const subtree of growingSubtrees(catalog, sources, since, least).reverse()) {
    const [series] = seriesWhere([stream], (_, source) => subtree.sources.has(source));
    const rise = slice(series, onset);
    const rate = line(rise).slope;
    const gain = rate * span(rise);
    if (gain < least || riseScore(rise, gain, scale.quantum) < SPREAD.likelyBar) continue;
    const trend = doubted({ ...process.growth, gain, rate }, 'faint');
    return atCaller(weighRuns([{ stream, series, trend }], scale)!, subtree);
  }
  return null;
}

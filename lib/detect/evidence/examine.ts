import { FINDING_KINDS } from '@/lib/model/report';
import { kindStreams, type Run } from '../input/runs';
import { SHARES } from '../thresholds';
import { sum } from '../trend/series';
import { isLongEnough } from '../trend/trend';
import { asSuspect, type Evidence, type Settled } from './evidence';
import { examineProcess, examineResident, processStreams } from './process';
import { examineSites, type SiteSurvey } from './sites';
import { likelySite, withCallers } from './spread';
import { isGoMapping, mappingAsHeap, residentAsHeap } from './stand-ins';
import { withStanding } from './standing';
import { followsLoad } from './turnover';

/** Everything that grew or piled up in these runs, and the sites that grew and then settled. */
export function examine(runs: Run[]): { evidence: Evidence[]; settled: Settled[] } {
  const surveys = FINDING_KINDS.map((kind) => examineSites(kind, kindStreams(runs, kind)));
  const settled = surveys.flatMap((survey) => survey.settled);
  const grown = surveys.flatMap((survey) => ofKind(survey, runs));
  const all = withStanding(grown, runs, settled);
  const evidence = all.filter((each) => !isGoMapping(each));
  return { evidence: [...evidence, ...standInForHeap(all, runs)], settled };
}

/** Where nothing watches the heap itself, growth from outside may still be the heap's. */
function standInForHeap(found: Evidence[], runs: Run[]): Evidence[] {
  const heaps = [...kindStreams(runs, 'heap'), ...processStreams('heap', runs)];
  if (heaps.some((stream) => isLongEnough(stream))) return [];
  const grown = found.filter(({ kind, growth }) => kind !== 'goroutine' && growth);
  const mapping = grown.find(isGoMapping);
  if (mapping) return [mappingAsHeap(mapping)];
  const resident = grown.length === 0 && examineResident(runs);
  return resident ? [residentAsHeap(resident)] : [];
}

/**
 * What one kind of snapshot calls a leak, another may explain. That leaves a suspect, so that more
 * evidence never turns a leak into a clean bill of health.
 */
function ofKind(survey: SiteSurvey, runs: Run[]): Evidence[] {
  const { kind, streams, settled } = survey;
  const sites = kind === 'heap' ? withCallers(survey) : survey.evidence.flatMap(unlessLoad);
  const process = examineProcess(kind, runs);
  const isProfiled = streams.some((stream) => isLongEnough(stream));
  if (!process || (isProfiled && !isAlmostLeak(process))) return sites;
  if (kind !== 'native' && followsLoad(process)) return sites;
  const isMostOf = (amounts: number[]): boolean => sum(amounts) >= SHARES.most * process.amount;
  const isPlaced = isMostOf(sites.map(({ frame, amount }) => (frame ? amount : 0)));
  const traffic = settled.filter(({ cause }) => cause === 'load').map(({ gain }) => gain);
  if (!isPlaced && isMostOf(traffic)) return [...sites, asSuspect(process, 'load')];
  const isUnplaced =
    kind === 'heap' && !sites.some((each) => each.frame && each.verdict === 'leak');
  const likely = isUnplaced && !isPlaced ? likelySite(survey, process) : null;
  return [...sites, ...(likely ? [likely] : []), process];
}

/** Profiles show lesser doubts at their own sites. */
function isAlmostLeak({ verdict, growth }: Evidence): boolean {
  return verdict === 'leak' || growth?.doubt === 'borderline' || growth?.doubt === 'faint';
}

function unlessLoad(evidence: Evidence): Evidence[] {
  if (evidence.kind !== 'goroutine' || !followsLoad(evidence)) return [evidence];
  return evidence.verdict === 'leak' ? [asSuspect(evidence, 'load')] : [];
}

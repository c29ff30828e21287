import { FINDING_KINDS } from '@/lib/model/report';
import { kindStreams, type Run } from '../input/runs';
import { SHARES } from '../thresholds';
import { sum } from '../trend/series';
import { isLongEnough } from '../trend/trend';
import { examineDumps, examineLeakMarks } from './dump';
import { asSuspect, type Evidence, type Settled } from './evidence';
import { examineProcess } from './process';
import { examineSites, type SiteSurvey } from './sites';
import { likelySite, withCallers } from './spread';
import { followsLoad } from './turnover';

/** Everything that grew or piled up in these runs, and the sites that grew and then settled. */
export function examine(runs: Run[]): { evidence: Evidence[]; settled: Settled[] } {
  const surveys = FINDING_KINDS.map((kind) => examineSites(kind, kindStreams(runs, kind)));
  const goroutines = kindStreams(runs, 'goroutine');
  const evidence = [
    ...surveys.flatMap((survey) => ofKind(survey, runs)),
    ...examineLeakMarks(kindStreams(runs, 'goroutineleak')),
    ...examineLeakMarks(goroutines),
    ...examineDumps(goroutines),
  ];
  return { evidence, settled: surveys.flatMap(({ settled }) => settled) };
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

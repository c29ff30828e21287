import { sharpenFinding } from '@/lib/code/sharpen';
import type { Finding, FixReport, Report } from '@/lib/model/report';
import type { FindingSources, SourceExcerpt, SourceGap } from '@/lib/model/source';
import type { Frame } from '@/lib/profile/model';
import { isApplication } from '@/lib/profile/origin';
import { sightingsOf } from './check-line';
import { AROUND_OTHERS, AROUND_SITE, excerptAround } from './excerpt';
import { FindingFiles, lackFrom, SourceFinder } from './finder';
import type { ProgramBuild, Roots } from './places/place';

/** Gives a finding its lines, and the advice that follows from them. */
export type AddSource = (finding: Finding) => Promise<Finding>;

const AROUND_FACT = { before: 1, after: 1 };

/** The one way in which findings get source, so that every page and command gives the same advice. */
export function sourceAdder(
  roots: Roots,
  versionOf: (finding: Finding) => ProgramBuild['version'] | Promise<ProgramBuild['version']>,
): AddSource {
  const finders = new Map<string, SourceFinder>();
  return async (finding) => {
    const build = { version: await versionOf(finding), goVersion: finding.goVersion };
    const key = JSON.stringify(build);
    if (!finders.has(key)) finders.set(key, new SourceFinder(roots, build));
    return addSource(finding, finders.get(key)!);
  };
}

export async function reportWithSource(report: Report, add: AddSource): Promise<Report> {
  const [findings, expected, resolved] = await Promise.all(
    [report.findings, report.expected, report.resolved].map((list) => Promise.all(list.map(add))),
  );
  return { ...report, findings, expected, resolved };
}

export async function fixWithSource(fix: FixReport, add: AddSource): Promise<FixReport> {
  const results = await Promise.all(
    fix.results.map(async (result) => ({ ...result, finding: await add(result.finding) })),
  );
  const [before, after] = await Promise.all(
    [fix.before, fix.after].map((side) => reportWithSource(side, add)),
  );
  return { ...fix, results, before, after };
}

async function addSource(finding: Finding, finder: SourceFinder): Promise<Finding> {
  const { site, stack, creator, ownCaller, state } = finding;
  if (!site) return finding;
  // A trace names the call of a helper such as errgroup's `Go`, and the runtime starts coroutines.
  const isGoStatement = creator && !finding.trace && isApplication(creator);
  const files = new FindingFiles(
    finder,
    sightingsOf(stack, isGoStatement ? creator : undefined, state),
  );
  const gaps: SourceGap[] = [];
  async function around(
    frame: Frame | undefined,
    reach = AROUND_OTHERS,
  ): Promise<SourceExcerpt | undefined> {
    if (!frame || frame.line <= 0) return undefined;
    const file = await files.find(frame);
    if ('text' in file) return excerptAround(file, frame, reach);
    gaps.push(file);
    return undefined;
  }
  const sources: FindingSources = {
    source: await around(site, AROUND_SITE),
    callerSource: await around(ownCaller, AROUND_SITE),
    creatorSource: await around(creator),
  };
  // Where some of a package cannot be read, advice from the rest could deny what that part does.
  const sharpened = await sharpenFinding(finding, files).catch((error: unknown) => {
    gaps.push({ frame: site, ...lackFrom(error) });
    return finding;
  });
  const factSources = (sharpened.code ?? []).flatMap(({ frame }) => {
    const file = frame && frame.line > 0 && files.given.get(frame.file);
    return file ? excerptAround(file, frame, AROUND_FACT) : [];
  });
  return {
    ...sharpened,
    ...sources,
    ...(factSources.length > 0 && { factSources }),
    ...(gaps.length > 0 && { sourceGaps: gaps }),
  };
}

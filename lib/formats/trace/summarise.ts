import { StackInterner } from '@/lib/profile/intern';
import { stackCount, stackFrameIds } from '@/lib/profile/model';
import type { Survivors, TraceSite, TraceSummary } from '@/lib/trace/schema';
import { sumOf } from '@/lib/util/collections';
import type { SiteTally } from './census';
import type { TraceReplay } from './replay';
import { groupSurvivors, releasedUnseen } from './survivors';
import type { TraceSample } from './timeline';

/** Long enough that requests in flight are younger, and it leaves most of the trace to judge by. */
const OLD_SHARE = 1 / 8;
/** These bound a summary's size. The totals and the flame graph count everything. */
const MOST_SITES = { bySurvivors: 400, byStarts: 100 };
const MOST_GROUPS = 8;

export function summarise({ census, timeline, nowMs, generations }: TraceReplay): TraceSummary {
  const oldMs = nowMs * OLD_SHARE;
  const { samples, collections } = timeline;
  const survivors = groupSurvivors(census, nowMs, oldMs);
  const kept = new StackInterner();
  const keep = kept.importer(census.stacks.table());
  const indexes = new Map(census.sites.map((site, index) => [site, index]));

  const describe = (site: SiteTally): TraceSite => {
    const { kind, started, ended, alive, lifetimes, wakes } = site;
    const keepGroup = (group: Survivors): Survivors => ({ ...group, stack: keep(group.stack) });
    return {
      ...{ kind, started, ended, alive, wakes },
      entry: site.entry ? kept.frames.id(site.entry) : null,
      stack: keep(site.stack),
      endedOld: lifetimes.countFrom(oldMs),
      lifetimes:
        kind === 'earlier' || ended === 0
          ? null
          : {
              medianMs: lifetimes.quantile(0.5),
              p99Ms: lifetimes.quantile(0.99),
              longestMs: lifetimes.longestMs,
            },
      live: samples.map(({ gains }) => site.earlier + (gains[indexes.get(site)!] ?? 0)),
      lastWake:
        wakes === 0
          ? null
          : { by: site.lastWaker, stack: keep(site.lastWakeStack), atMs: site.lastWakeMs },
      survivors: (survivors.get(site) ?? []).slice(0, MOST_GROUPS).map(keepGroup),
    };
  };

  const all = census.sites.filter(({ earlier, started }) => earlier + started > 0);
  const sites = chooseSites(all).map(describe);
  const total = (figure: keyof TraceSummary['totals']): number =>
    sumOf(all, (site) => site[figure]);
  const heap = (figure: keyof TraceSample['heap']): (number | null)[] =>
    samples.map((sample) => (Number.isNaN(sample.heap[figure]) ? null : sample.heap[figure]));
  const earlier = total('earlier');
  const table = kept.table();
  return {
    durationMs: nowMs,
    oldMs,
    generations,
    frames: [...table.frames],
    stacks: Array.from({ length: stackCount(table) }, (_, id) => [...stackFrameIds(table, id)]),
    totals: { earlier, started: total('started'), ended: total('ended'), alive: total('alive') },
    releasedUnseen: releasedUnseen(census, oldMs),
    timesMs: samples.map(({ atMs }) => atMs),
    live: samples.map(({ gains }) => gains.reduce((sum, gain) => sum + gain, earlier)),
    sites,
    siteCount: all.length,
    heap: { bytes: heap('bytes'), low: heap('low'), high: heap('high'), goal: heap('goal') },
    collections,
  };
}

function chooseSites(sites: SiteTally[]): SiteTally[] {
  const bySurvivors = sites.toSorted((a, b) => b.alive - a.alive || b.ended - a.ended);
  const busiest = bySurvivors.slice(MOST_SITES.bySurvivors).sort((a, b) => b.ended - a.ended);
  return [
    ...bySurvivors.slice(0, MOST_SITES.bySurvivors),
    ...busiest.slice(0, MOST_SITES.byStarts),
  ];
}

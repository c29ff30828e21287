import { briefPath } from '@/lib/holders/words';
import type { FindingHolder } from '@/lib/model/finding-holder';
import type { Finding, ProcessGrowth } from '@/lib/model/report';
import { groupBy, sumOf } from '@/lib/util/collections';
import { isCollection } from './pattern';

/**
 * What two findings have in common if one fix ends both. The runtime's timers or a context's
 * children hold entries for many causes, so only a collection that the program keeps will do.
 */
function sharedHolder({ holder }: Finding): string | undefined {
  if (!holder?.container || holder.guess || !isCollection(holder.container.kind)) return undefined;
  return `${holder.snapshotId} ${holder.container.key}`;
}

/** The others become related sites of the first. */
export function mergeGroup(all: Finding[], { container }: FindingHolder): Finding {
  const [lead, ...others] = all;
  const relation = `held by ${briefPath(container!.key)} too`;
  const related = others.flatMap(({ key, kind, site, unit, ratePerHour, amount, related }) => [
    { key, kind, site, unit, ratePerHour, amount, relation },
    ...related,
  ]);
  return {
    ...lead,
    share:
      lead.share &&
      Math.min(
        1,
        sumOf(all, ({ share }) => share ?? 0),
      ),
    consequence: all.find(({ consequence }) => consequence)?.consequence ?? lead.consequence,
    timeToLimit: all.find(({ timeToLimit }) => timeToLimit)?.timeToLimit ?? null,
    instances: {
      affected: [...new Set(all.flatMap(({ instances }) => instances.affected))].sort(),
      total: Math.max(...all.map(({ instances }) => instances.total)),
    },
    related: [...lead.related, ...related],
  };
}

/** The findings by holder, in their own order. */
export function groupByHolder(findings: Finding[]): Finding[][] {
  return [...groupBy(findings, (finding) => sharedHolder(finding) ?? finding).values()];
}

/** Gives each group's share of the growth to its first member. */
export function mergeGrowth(growth: ProcessGrowth, groups: Finding[][]): ProcessGrowth {
  const leadOf = new Map(groups.flatMap((group) => group.map(({ key }) => [key, group[0].key])));
  const byLead = groupBy(growth.explained, ({ key }) => leadOf.get(key) ?? key);
  const explained = [...byLead].map(([key, same]) => ({
    key,
    share: sumOf(same, ({ share }) => share),
  }));
  return { ...growth, explained };
}

import type { z } from 'zod';
import { groupBy } from '@/lib/util/collections';
import type { SeriesExtent } from '@/lib/profile/series/summary';
import type { Service } from '@/lib/store/services';
import type { extentSchema, serviceJsonSchema } from './schemas/service';

type Extent = z.infer<typeof extentSchema>;
export type ServiceJson = z.infer<typeof serviceJsonSchema>;

function extentOf(series: SeriesExtent[]): Extent {
  const iso = (time: number): string | null =>
    series.length > 0 ? new Date(time).toISOString() : null;
  return {
    snapshots: series.reduce((sum, { count }) => sum + count, 0),
    from: iso(series.reduce((first, { firstAt }) => Math.min(first, firstAt), Infinity)),
    to: iso(series.reduce((last, { lastAt }) => Math.max(last, lastAt), -Infinity)),
  };
}

export function serviceJson(service: Service, series: SeriesExtent[]): ServiceJson {
  const by = <Name>(nameOf: (one: SeriesExtent) => Name): (Extent & { name: Name })[] =>
    [...groupBy(series, nameOf)].map(([name, group]) => ({ name, ...extentOf(group) }));
  return {
    name: service.name,
    memoryLimitBytes: service.memoryLimitBytes,
    sourceTemplate: service.sourceTemplate,
    ...extentOf(series),
    kinds: by(({ kind }) => kind),
    instances: by(({ instance }) => instance),
    versions: by(({ version }) => version).filter(({ name }) => name !== ''),
  };
}

import { loadThresholdObservations } from '@/lib/alerts/observe/load';
import { archiveTasks } from '@/lib/archive/tasks';
import { storeAgentCapture } from '@/lib/collect/holders/results';
import { pollingTasks } from '@/lib/collect/polling/tasks';
import { prometheusTasks } from '@/lib/collect/prometheus/tasks';
import { pushTasks } from '@/lib/collect/push/tasks';
import { applyRetention } from '@/lib/collect/retention';
import { ingestExample } from '@/lib/collect/example';
import { previewUpload } from '@/lib/collect/preview';
import { applyBinary } from '@/lib/collect/symbols';
import { ingestUpload } from '@/lib/collect/upload';
import { fixReport, latestReport, rangeReport, sitesOverTime } from '@/lib/findings/reports';
import { investigationTasks } from '@/lib/investigations/tasks';
import { encodePprof } from '@/lib/profile/encode';
import { listingView } from '@/lib/source/listing';
import { loadSnapshot } from '@/lib/store/snapshots/load';
import { deleteService } from '@/lib/store/services';
import { loadTimeline, type TimelineRange } from '@/lib/store/snapshots/timeline';
import { refreshSums, type RefreshOptions } from '@/lib/store/sums/refresh';
import { viewTasks } from '@/lib/views/tasks';
import { task } from '@/lib/platform/task';

/** All the work that leaves the request thread. Call one with `app.run(name, input)`. */
export const tasks = {
  ...viewTasks,
  ...pollingTasks,
  ...prometheusTasks,
  ...pushTasks,
  ...archiveTasks,
  ...investigationTasks,
  listing: task('view', listingView),
  upload: task('upload', ingestUpload),
  storeAgentCapture: task('upload', storeAgentCapture),
  previewUpload: task('upload', previewUpload),
  applyBinary: task('upload', applyBinary),
  example: task('upload', ingestExample),
  retention: task('upkeep', applyRetention),
  refreshSums: task('upkeep', ({ store }, options: RefreshOptions) => refreshSums(store, options)),
  deleteService: task('upkeep', ({ store }, id: string) => deleteService(store, id)),
  observeThresholds: task('analysis', loadThresholdObservations),
  latestReport: task('analysis', latestReport),
  rangeReport: task('analysis', rangeReport),
  fixReport: task('analysis', fixReport),
  sitesOverTime: task('view', sitesOverTime),
  timeline: task('view', ({ store }, range: TimelineRange) => loadTimeline(store, range)),
  snapshotPprof: task('view', async ({ store }, id: string) =>
    encodePprof(await loadSnapshot(store, id)),
  ),
};

declare module '@/lib/platform/task' {
  interface TaskRegistry {
    tasks: typeof tasks;
  }
}

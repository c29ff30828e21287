import { startDelivery } from '@/lib/alerts/deliver';
import { startAlertPruning, startAlerts } from '@/lib/alerts/job';
import { startArchive } from '@/lib/archive/job';
import { startDiscovery } from '@/lib/collect/discovery/job';
import { startPolling } from '@/lib/collect/polling/poller';
import { startPrometheus } from '@/lib/collect/prometheus/job';
import { startRetention } from '@/lib/collect/retention-job';
import { startRangeSums } from '@/lib/collect/sums-job';
import { startAnalysis } from '@/lib/findings/job';
import type { App } from '@/lib/platform/app';
import type { Job } from '@/lib/platform/jobs';

/** Every replica runs them all. They share the work through the database. */
const JOBS: ((app: App) => Job)[] = [
  startDiscovery,
  startPolling,
  startPrometheus,
  startAnalysis,
  startRangeSums,
  // The archive's job applies retention too, after it has written what is due.
  (app) => (app.archive ? startArchive(app) : startRetention(app)),
  startAlerts,
  startDelivery,
  startAlertPruning,
];

export function startJobs(app: App): Job[] {
  return JOBS.map((start) => start(app));
}

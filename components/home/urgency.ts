import type { Verdict } from '@/lib/model/report';
import type { ServiceOverview } from '@/lib/findings/overview';

/** A time left that was counted from a snapshot older than this is history, not a countdown. */
const FRESH_MS = 3_600_000;
const RANKS: Record<Verdict, number> = { leak: 0, suspect: 2, healthy: 4, 'insufficient-data': 3 };
const FAILING_RANK = 1;

export function isFresh(time: string | null, now: number): boolean {
  return time !== null && now - Date.parse(time) <= FRESH_MS;
}

/** A target that has stopped answering may be a process that has just run out of memory. */
function rankOf({ report, targets }: ServiceOverview): number {
  const rank = RANKS[report?.verdict ?? 'insufficient-data'];
  return targets.down > 0 ? Math.min(rank, FAILING_RANK) : rank;
}

/** By verdict, then running services before old recordings, then by the time left. */
export function byUrgency(services: ServiceOverview[], now: number): ServiceOverview[] {
  const hoursLeft = ({ report }: ServiceOverview): number =>
    report?.timeToLimit?.hours ?? Number.MAX_VALUE;
  return services.toSorted(
    (a, b) =>
      rankOf(a) - rankOf(b) ||
      Number(isFresh(b.to, now)) - Number(isFresh(a.to, now)) ||
      hoursLeft(a) - hoursLeft(b) ||
      a.name.localeCompare(b.name, 'en', { numeric: true }),
  );
}

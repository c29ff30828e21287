import type { Note } from '@/lib/model/report';
import { formatDuration, plural } from '@/lib/util/display';
import type { Run } from '../input/runs';
import { highest, last, lowest } from '../trend/series';

/** A kill for want of memory, as Kubernetes reported it. */
export interface Kill {
  instance: string;
  at: number;
}

/** Whether one fell between a run's last snapshot and the first of the next. */
export function endedByKill(run: Run, next: Run, kills: Kill[]): boolean {
  const [after, by] = [last(run.digests).at, next.digests[0].at];
  return kills.some(({ instance, at }) => instance === run.instance && at >= after && at <= by);
}

/** A burst can kill a process that has no leak, and "healthy" must not pass over that. */
export function killNotes(runs: Run[], kills: Kill[]): Note[] {
  const from = lowest(runs.map(({ digests }) => digests[0].at));
  const to = highest(runs.map(({ digests }) => last(digests).at));
  const instances = new Set(runs.map(({ instance }) => instance));
  const own = kills.filter(({ instance, at }) => instances.has(instance) && at >= from && at <= to);
  if (own.length === 0) return [];
  const ago = formatDuration(to - highest(own.map(({ at }) => at)));
  const text = `This time range includes ${plural(own.length, 'OOM kill')}. The latest was ${ago} before the end of the range.`;
  return [{ topic: 'killed', severity: 'warning', text }];
}

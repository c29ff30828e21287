/** Simulates a Go service's pods over weeks, as Prometheus would have scraped them. */
import type { History } from './prometheus';

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
export const MIB = 2 ** 20;

/** `age` is the time since the process started, and `left` the time until the history ends. */
export type Shape = (moment: { at: number; age: number; left: number; pod: number }) => number;

export interface Fleet {
  name: string;
  end: number;
  days: number;
  pods: number;
  liveBytes: Shape;
  goroutines?: Shape;
  nativeBytes?: Shape;
  /** Each deploy replaces every pod. */
  deployEveryMs?: number;
  /** The container is killed and started again when its RSS passes this. */
  limitBytes?: number;
  /** `alloc` has only HeapAlloc for the heap, and `otel` has OpenTelemetry's names. */
  names?: 'classic' | 'runtime' | 'alloc' | 'otel';
  gcPeriodMs?: number;
  /** The share by which each reading of the live heap and the goroutines scatters. */
  noise?: number;
  random?: () => number;
  times?: number[];
}

export function seeded(seed: number) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    const a = Math.imul(state ^ (state >>> 15), state | 1);
    const b = a ^ (a + Math.imul(a ^ (a >>> 7), a | 61));
    return ((b ^ (b >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Fewer scrapes of the distant past keep the files small. Each is 7 s before a round time. */
export function scrapeTimes(end: number, days: number) {
  const times: number[] = [];
  for (let at = Math.floor((end - days * DAY) / HOUR) * HOUR; at <= end; at += MINUTE) {
    const age = end - at;
    const every = age > 3 * DAY + HOUR ? 60 : age > DAY + HOUR ? 15 : age > 2 * HOUR ? 5 : 1;
    if (at % (every * MINUTE) === 0) times.push(at - 7000);
  }
  return times;
}

export function simulate(fleet: Fleet) {
  const { name, end, days, limitBytes, deployEveryMs, names = 'classic', noise = 0.02 } = fleet;
  const { random = seeded(1), gcPeriodMs = 41_300, times = scrapeTimes(end, days) } = fleet;
  const series = new Map<string, History>();
  const kills: { pod: string; at: number }[] = [];
  const scatter = () => 1 + noise * 2 * (random() + random() + random() - 1.5);
  const firstDeploy = times[0] - random() * (deployEveryMs ?? HOUR);
  for (let pod = 0; pod < fleet.pods; pod++) {
    let [release, started, restarts, held] = [-1, 0, 0, 0];
    for (const [i, at] of times.entries()) {
      const current = deployEveryMs ? Math.floor((at - firstDeploy) / deployEveryMs) : 0;
      if (current !== release) {
        [release, restarts, held] = [current, 0, 0];
        started = firstDeploy + release * (deployEveryMs ?? 0);
      }
      const podName = `${name}-r${release}-${pod}`;
      const moment = (time: number) => ({ at: time, age: time - started, left: end - time, pod });
      const rssAt = (time: number) =>
        2 * fleet.liveBytes(moment(time)) + 20 * MIB + (fleet.nativeBytes?.(moment(time)) ?? 0);
      for (let time = times[i - 1] + MINUTE / 2; limitBytes && time < at; time += MINUTE) {
        if (time < started || rssAt(time) < limitBytes) continue;
        kills.push({ pod: podName, at: time });
        [started, restarts, held] = [time + 2000, restarts + 1, 0];
      }
      const { age } = moment(at);
      const live = fleet.liveBytes(moment(at)) * scatter();
      const goroutines = (fleet.goroutines?.(moment(at)) ?? 60) * scatter();
      const stacks = 8192 * goroutines;
      // Go gives freed memory back slowly.
      held = Math.max(2 * live, 0.5 * held + live);
      const byGo = held + stacks + 8 * MIB;
      const rss = byGo + 12 * MIB + (fleet.nativeBytes?.(moment(at)) ?? 0);
      const add = (labels: Record<string, string>, values: Record<string, number | undefined>) => {
        for (const [metric, value] of Object.entries(values)) {
          if (value === undefined) continue;
          const key = metric + Object.values(labels);
          if (!series.has(key)) series.set(key, { name: metric, labels, samples: [] });
          series.get(key)!.samples.push([at, Math.round(value)]);
        }
      };
      const where = { namespace: 'shop', pod: podName, container: name };
      const target = { job: name, instance: `10.${release % 250}.0.${pod}:8080` };
      if (names === 'otel') {
        const own = { ...target, otel_scope_name: 'runtime' };
        add(own, { go_goroutine_count: goroutines, go_memory_gc_goal_bytes: 2 * live });
        add({ ...own, go_memory_type: 'stack' }, { go_memory_used_bytes: stacks });
        add({ ...own, go_memory_type: 'other' }, { go_memory_used_bytes: byGo - stacks });
        const pods = { k8s_pod_name: podName, k8s_namespace_name: 'shop' };
        add({ ...target, ...pods, service_version: `1.${release}` }, { target_info: 1 });
      } else {
        const own = { ...target, ...where };
        add(own, {
          go_goroutines: goroutines,
          process_resident_memory_bytes: rss,
          process_start_time_seconds: started / 1000,
          go_memstats_heap_alloc_bytes: live * (1 + ((age / gcPeriodMs) % 1)),
          go_memstats_next_gc_bytes: names === 'alloc' ? undefined : 2 * live,
          go_gc_heap_live_bytes: names === 'runtime' ? live : undefined,
          go_memstats_sys_bytes: byGo,
          go_memstats_heap_released_bytes: 0,
          go_memstats_stack_sys_bytes: stacks,
        });
        add({ ...own, version: `1.${release}` }, { shop_build_info: 1 });
      }
      if (!limitBytes) continue;
      const node = { ...where, job: 'kubelet', instance: 'node-1:10250' };
      const state = { ...where, job: 'kube-state-metrics', instance: '10.255.0.1:8080' };
      add(node, { container_memory_working_set_bytes: rss + 5 * MIB, container_memory_rss: rss });
      add(state, { kube_pod_container_status_restarts_total: restarts });
      add({ ...state, resource: 'memory' }, { kube_pod_container_resource_limits: limitBytes });
      add(
        { ...state, reason: 'OOMKilled' },
        { kube_pod_container_status_last_terminated_reason: restarts > 0 ? 1 : undefined },
      );
    }
  }
  return { histories: [...series.values()], kills };
}

/** Services with a known truth, each drawn at random within its kind. */
import { DAY, HOUR, MIB, MINUTE, seeded, type Fleet, type Shape } from '../../support/fleet';

export interface Case {
  kind: string;
  leaks: boolean;
  fleet: Fleet;
}

export function drawCases(seed: number, end: number): Case[] {
  const random = seeded(seed);
  const between = (low: number, high: number) => low * (high / low) ** random();
  const pick = <T>(...options: T[]) => options[Math.floor(random() * options.length)];
  const daily = (swing: number): Shape => {
    const [phase, sharpness] = [random(), between(1, 3)];
    return ({ at }) =>
      1 + swing * Math.abs(Math.sin(Math.PI * (at / DAY + phase))) ** (sharpness + 1);
  };
  const weekly = (swing: number): Shape => {
    const [day, shift] = [daily(swing), 7 * random()];
    const isWeekend = (at: number) => (at / DAY + shift) % 7 < 2;
    return (now) => (isWeekend(now.at) ? 0.8 + 0.2 * day(now) : 0.15 + day(now));
  };
  const warm = (ms: number): Shape => {
    const cold = between(0.15, 0.6);
    return ({ age }) => 1 - (1 - cold) * Math.exp(-age / ms);
  };
  /** Load that wanders over hours and days, the same for all pods. */
  const wander = (): Shape => {
    const waves = Array.from({ length: 8 }, () => [between(5 * HOUR, 12 * DAY), 7 * random()]);
    return ({ at }) =>
      1 + 0.05 * waves.reduce((sum, [p, o]) => sum + Math.sin((7 * at) / p + o), 0);
  };
  const deploys = () => ({ deployEveryMs: between(0.6, 1.6) * DAY });
  /** Gains this many times its base in each `ms`, of which `since` ago it began. */
  const leak = (times: number, ms: number, since = Infinity): Shape => {
    return ({ age, left }) => (times * Math.max(0, Math.min(age, since - left))) / ms;
  };
  const inFirstPod =
    (shape: Shape): Shape =>
    (now) =>
      now.pod === 0 ? shape(now) : 0;
  const one = () => 1;
  const fixed = (shape: Shape, ago: number): Shape => {
    return (now) => (now.left + now.age > ago ? shape(now) : 0);
  };

  const nightly = { deployEveryMs: DAY };
  const batch = (): Shape => {
    const [phase, share, size] = [random(), between(0.05, 0.2), between(0.5, 3)];
    return ({ at }) => ((at / DAY + phase) % 1 < share ? 1 + size : 1);
  };
  const byRelease: Shape = ({ at, age }) => 0.7 + 0.6 * seeded(Math.round((at - age) / HOUR))();

  interface Parts extends Pick<Fleet, 'deployEveryMs'> {
    load?: Shape;
    warmUp?: Shape;
    heap?: Shape;
    goroutines?: Shape;
    native?: Shape;
    /** The limit, in multiples of the base heap. */
    limit?: number;
  }
  const healthy: Record<string, Parts> = {
    steady: {},
    'daily cycle': { load: daily(between(0.3, 2)) },
    'weekly cycle': { load: weekly(between(0.3, 2)) },
    'wandering load': { load: wander() },
    'cache that fills in days': { warmUp: warm(between(0.5, 3) * DAY), load: daily(0.2) },
    'daily deploys': { ...deploys(), warmUp: warm(between(5, 40) * MINUTE) },
    'daily deploys, slow warm-up': { ...deploys(), warmUp: warm(between(1, 4) * HOUR) },
    'daily deploys, daily cycle': { ...deploys(), load: daily(between(0.3, 2)) },
    'nightly deploys, weekly cycle': { deployEveryMs: DAY, load: weekly(between(0.3, 2)) },
    'weekly deploys, weekly cycle': { deployEveryMs: between(4, 9) * DAY, load: weekly(1) },
    'deploys every few hours': {
      deployEveryMs: between(3, 8) * HOUR,
      load: daily(between(0.3, 1)),
      warmUp: warm(15 * MINUTE),
    },
    'nightly deploys, slow warm-up, daily cycle': {
      ...nightly,
      load: daily(between(0.3, 1.5)),
      warmUp: warm(between(1, 4) * HOUR),
    },
    'daily deploys, nightly batch': { ...deploys(), load: batch() },
    'daily deploys, wandering load': { ...deploys(), load: wander() },
    'releases of different sizes': { ...deploys(), load: daily(0.6), warmUp: byRelease },
    'leak fixed a week ago': { ...deploys(), heap: fixed(leak(1, DAY), between(5, 10) * DAY) },
  };
  const leaking: Record<string, Parts> = {
    'slow leak': { heap: leak(between(0.4, 3), 30 * DAY) },
    'slow leak, daily cycle': {
      heap: leak(between(0.6, 3), 30 * DAY),
      load: daily(between(0.3, 2)),
    },
    'slow leak, weekly cycle': {
      heap: leak(between(1, 3), 30 * DAY),
      load: weekly(between(0.3, 1.5)),
    },
    'slow goroutine leak': { goroutines: leak(between(2, 50), 30 * DAY), load: daily(1) },
    'slow leak outside Go': { native: leak(between(1, 5), 30 * DAY), load: daily(0.5) },
    'leak since a few days': {
      heap: leak(between(0.3, 1), DAY, between(2, 6) * DAY),
      load: daily(0.5),
    },
    'leak cut by daily deploys': { ...deploys(), heap: leak(between(0.3, 3), DAY) },
    'leak cut by deploys, daily cycle': {
      ...deploys(),
      heap: leak(between(0.5, 3), DAY),
      load: daily(between(0.3, 1)),
    },
    'leak in the last few releases': {
      ...deploys(),
      heap: leak(between(0.7, 3), DAY, between(3, 6) * DAY),
      load: daily(0.4),
    },
    'goroutine leak cut by deploys': {
      ...deploys(),
      goroutines: leak(between(2, 30), DAY),
      load: daily(1),
    },
    'leak cut by nightly restarts, daily cycle': {
      ...nightly,
      heap: leak(between(0.5, 3), DAY),
      load: daily(between(0.3, 1)),
    },
    'leak cut by deploys, nightly batch': {
      ...deploys(),
      heap: leak(between(1, 3), DAY),
      load: batch(),
    },
    'leak in one pod': {
      ...deploys(),
      heap: inFirstPod(leak(between(2, 5), DAY)),
      load: daily(0.5),
    },
    'fast leak since a few hours': {
      deployEveryMs: between(5, 9) * DAY,
      heap: leak(1, between(1, 2) * HOUR, between(3, 8) * HOUR),
      load: daily(between(0.3, 1)),
    },
    'leak cut by OOM kills': {
      heap: leak(1, between(2, 48) * HOUR),
      limit: between(6, 10),
      load: daily(0.3),
    },
    'leak, deploys every few hours': {
      deployEveryMs: between(3, 8) * HOUR,
      heap: leak(between(2, 6), DAY),
      load: daily(0.4),
    },
  };
  return Object.entries({ ...healthy, ...leaking }).map(([kind, parts], index) => {
    const { load = one, warmUp = one, heap, goroutines, native, limit, deployEveryMs } = parts;
    const [base, workers] = [between(40, 600) * MIB, between(40, 600)];
    const fleet: Fleet = {
      name: `s${seed}-${index}`,
      ...{ end, days: 30, pods: pick(1, 2, 3), deployEveryMs, random: seeded(1000 * seed + index) },
      names: pick('classic', 'classic', 'runtime', ...(native ? [] : ['otel' as const])),
      noise: between(0.01, 0.06),
      limitBytes: base * (limit ?? 40),
      liveBytes: (now) => base * (load(now) * warmUp(now) + (heap?.(now) ?? 0)),
      goroutines: (now) => workers * (load(now) + (goroutines?.(now) ?? 0)),
      nativeBytes: native && ((now) => base * native(now)),
    };
    return { kind, leaks: kind in leaking, fleet };
  });
}

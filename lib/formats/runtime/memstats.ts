import type { SnapshotInfo } from '@/lib/profile/model';
import { baseName } from '../addresses';
import { unescapeText } from '../text/escapes';
import {
  detach,
  type LineReader,
  type SnapshotStart,
  type ReadContext,
  type TextFormat,
} from '../text/format';
import { knownFigures, metricsSnapshot } from './figures';

/** Fields of runtime.MemStats by name. */
export type MemStats = Map<string, number | number[]>;

const PAUSE_HISTORY = 256;

export function memStatsMetrics(stats: MemStats): Pick<SnapshotInfo, 'metrics' | 'elapsedMs'> {
  const figure = (name: string): number => {
    const value = stats.get(name);
    return typeof value === 'number' ? value : NaN;
  };
  const pauses = stats.get('PauseNs');
  const latest = (figure('NumGC') + PAUSE_HISTORY - 1) % PAUSE_HISTORY;
  const metrics = knownFigures({
    heap_alloc_bytes: figure(stats.has('HeapAlloc') ? 'HeapAlloc' : 'Alloc'),
    heap_inuse_bytes: figure('HeapInuse'),
    heap_idle_bytes: figure('HeapIdle'),
    heap_released_bytes: figure('HeapReleased'),
    heap_sys_bytes: figure('HeapSys'),
    heap_objects: figure('HeapObjects'),
    heap_goal_bytes: figure('NextGC'),
    stack_bytes: figure(stats.has('StackSys') ? 'StackSys' : 'StackInuse'),
    rss_bytes: figure('RSS'),
    sys_bytes: figure('Sys'),
    total_alloc_bytes: figure('TotalAlloc'),
    max_rss_bytes: figure('MaxRSS'),
    goroutines: figure('goroutines'),
    gc_count: figure('NumGC'),
    gc_pause_total_seconds: figure('PauseTotalNs') / 1e9,
    gc_pause_seconds: Array.isArray(pauses) && figure('NumGC') > 0 ? pauses[latest] / 1e9 : NaN,
    gc_cpu_fraction: figure('GCCPUFraction'),
  });
  // The last collection is not the time of capture, but it is near enough to space a series.
  return figure('LastGC') > 0
    ? { metrics, elapsedMs: Math.round(figure('LastGC') / 1e6) }
    : { metrics };
}

const GOROUTINES = '(?:[nN]um_?)?[gG]oroutines?';
const NAMES =
  'Alloc|TotalAlloc|Sys|Heap(?:Alloc|Sys|Idle|Inuse|Released|Objects)|StackSys|NextGC|LastGC|' +
  'PauseTotalNs|NumGC|GCCPUFraction';
const FIELD = new RegExp(
  String.raw`"(?:(${NAMES})|(${GOROUTINES}))" ?:\s{0,8}"?(-?\d[\d.eE+-]{0,32})|"(PauseNs|cmdline)" ?:\s{0,8}\[`,
  'g',
);

/**
 * expvar's `/debug/vars` and bare MemStats. Fields are picked out of the lines, so that any layout
 * works, as do several documents in a row and one that is cut short.
 */
export const memStatsJson: TextFormat = {
  mention: new RegExp(
    String.raw`(?:\\{1,7}|"?)"(?:cmdline|Alloc|HeapAlloc|${GOROUTINES})(?:\\{1,7}|"?)" ?:`,
  ),
  open: (context) => new MemStatsReader(context),
};

class MemStatsReader implements LineReader {
  private stats: MemStats = new Map();
  private program: string | undefined;
  private origin: SnapshotStart | null = null;
  /** An array whose items are on the lines that follow. */
  private openArray: 'PauseNs' | 'cmdline' | null = null;

  constructor(private readonly context: ReadContext) {}

  read(line: string): boolean {
    if (this.openArray && this.readItems(this.openArray, line)) return true;
    if (!line.includes('":') && !line.includes('" :')) return false;
    // Other JSON that merely has such a field is a log record, for the layer above.
    if (line.startsWith('{') && line.endsWith('}') && !/"(?:Heap)?Alloc" ?:/.test(line))
      return false;
    let taken = false;
    for (const field of line.matchAll(FIELD)) {
      const [text, stat, goroutines, value, array] = field;
      const name = goroutines ? 'goroutines' : detach(stat ?? array);
      const end = field.index + text.length;
      if (this.stats.has(name) && (name !== 'goroutines' || this.isComplete())) this.end();
      this.origin ??= this.context.origin();
      taken = true;
      if (array) {
        this.stats.set(name, []);
        this.readItems(array === 'cmdline' ? 'cmdline' : 'PauseNs', line.slice(end, end + 8192));
      } else if (end < line.length || !this.context.atRaggedEnd()) {
        this.stats.set(name, Number(value));
      }
    }
    return taken;
  }

  private readItems(array: 'PauseNs' | 'cmdline', text: string): boolean {
    const items = text.trimStart();
    this.openArray = items === '' ? array : null;
    if (array === 'cmdline') {
      const path = /^"((?:[^"\\]|\\.){1,1024})"(?! ?:)/.exec(items)?.[1];
      if (path) this.program = detach(baseName(unescapeText(path)));
      return path !== undefined;
    }
    const numbers = /^"?\d[\d.," ]*/.exec(items)?.[0];
    const pauses = this.stats.get(array);
    if (!numbers || !Array.isArray(pauses) || pauses.length >= PAUSE_HISTORY) return false;
    if (numbers === items) this.openArray = array;
    pauses.push(
      ...numbers
        .replaceAll('"', '')
        .split(',', PAUSE_HISTORY)
        .filter((item) => item.trim())
        .map(Number),
    );
    return numbers === items;
  }

  private isComplete(): boolean {
    return this.stats.has('HeapAlloc') || (this.stats.has('Alloc') && this.stats.has('Sys'));
  }

  end(): void {
    const { stats, program, origin } = this;
    if (origin && this.isComplete()) {
      if (stats.has('HeapSys') && stats.has('TotalAlloc') && !stats.has('NumGC')) {
        this.context.warn('The MemStats are cut short, so some values are missing.');
      }
      const format = stats.has('cmdline') ? 'expvar' : 'memstats';
      this.context.emit(metricsSnapshot({ format, program, ...memStatsMetrics(stats) }), origin);
    }
    this.stats = new Map();
    this.program = undefined;
    this.origin = null;
  }
}

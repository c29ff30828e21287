import { stackFrames, type Frame, type Snapshot } from '@/lib/profile/model';
import {
  addressFrame,
  baseName,
  parseAddressFrame,
  replaceStacks,
  type MappedFile,
} from '../addresses';
import { detach } from './format';

const RANGE = String.raw`^([\da-f]{1,16})-([\da-f]{1,16})`;
/** A line of /proc/PID/maps. */
const PROC_LINE = new RegExp(String.raw`${RANGE} ([rwxps-]{4}) ([\da-f]{1,16}) \S+ \d+\s*(.*)$`);
const BRIEF_LINE = new RegExp(String.raw`${RANGE}: (\S+)(?: \(@([\da-f]{1,16})\))?`);
const HEADING = /^(?:MAPPED_LIBRARIES:|--- Memory map: ---)$/;
const LIBRARY = /\.so(?:$|\.)|^\[/;
const ALLOCATOR = /^lib(?:jemalloc|tcmalloc)/;

/** The list of mapped files that ends a jemalloc or gperftools heap file. */
export class MemoryMap {
  private readonly modules: (MappedFile & { end: bigint })[] = [];
  private started = false;

  get isEmpty(): boolean {
    return this.modules.length === 0;
  }

  read(line: string): boolean {
    if (HEADING.test(line)) return (this.started = true);
    if (!this.started) return false;
    const full = PROC_LINE.exec(line);
    const match = full ?? BRIEF_LINE.exec(line);
    if (!match) return false;
    if (full && !full[3].includes('x')) return true;
    this.modules.push({
      start: BigInt(`0x${match[1]}`),
      end: BigInt(`0x${match[2]}`),
      fileOffset: BigInt(`0x${match[4] ?? 0}`),
      path: detach((full ? full[5] : match[3]).replace(/ \(deleted\)$/, '')),
    });
    return true;
  }

  /** Turns addresses into module+offset, and drops the allocator's own frames, as jeprof does. */
  locate(snapshot: Snapshot): Snapshot {
    this.modules.sort((a, b) => Number(a.start - b.start));
    const located = new Map(snapshot.stacks.frames.map((frame) => [frame, this.place(frame)]));
    const program = this.modules
      .map(({ path }) => baseName(path))
      .find((name) => name && !LIBRARY.test(name));
    return replaceStacks({ ...snapshot, program }, (stack) => {
      const frames = stackFrames(snapshot.stacks, stack).map(
        (frame) => located.get(frame) ?? frame,
      );
      const caller = frames.findIndex(({ file }) => !ALLOCATOR.test(baseName(file)));
      return frames.slice(Math.max(caller, 0));
    });
  }

  private place(frame: Frame): Frame {
    const address = parseAddressFrame(frame)?.value;
    if (address === undefined) return frame;
    let [low, high] = [0, this.modules.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.modules[middle].start <= address) low = middle + 1;
      else high = middle;
    }
    const module = this.modules[low - 1];
    return module && address < module.end ? addressFrame(address, module) : frame;
  }
}

import type { Frame } from '@/lib/profile/model';
import { detach } from '../text/format';
import { parseLocation } from './lines';

/** Whatever a call site can come after: a header, or another call site. */
export interface Trail {
  /** What first came after it, and so is likely to again. */
  follower: PrintedCall | null;
}

/** A function's name and the location printed under it. */
export interface PrintedCall extends Trail {
  name: string;
  location: string;
  isCreator: boolean;
  frame: Frame;
  hasOffset: boolean;
}

export const CREATED_BY = 'created by ';

const REGISTERS = ' fp=0x';

/** Each function and location is parsed once, however many goroutines pass through it. */
export class CallSites {
  private readonly known = new Map<string, PrintedCall>();
  /** Nearly always, a location has one function. */
  private readonly byLocation = new Map<string, PrintedCall>();

  /** Null where `line` is not a location. */
  after(trail: Trail, name: string, line: string, isCreator: boolean): PrintedCall | null {
    const location = withoutRegisters(line);
    const site = this.find(name, location, isCreator) ?? this.learn(name, location, isCreator);
    if (site) trail.follower ??= site;
    return site ?? null;
  }

  has(name: string, line: string, isCreator: boolean): boolean {
    return this.find(name, withoutRegisters(line), isCreator) !== undefined;
  }

  private find(name: string, location: string, isCreator: boolean): PrintedCall | undefined {
    const likely = this.byLocation.get(location);
    if (likely?.name === name && likely.isCreator === isCreator) return likely;
    return this.known.get(`${isCreator} ${name}\n${location}`);
  }

  private learn(slicedName: string, location: string, isCreator: boolean): PrintedCall | undefined {
    const place = parseLocation(location);
    if (!place) return undefined;
    const name = detach(slicedName);
    const site: PrintedCall = {
      name,
      location: detach(location),
      isCreator,
      frame: { function: profileName(name), file: place.file, line: place.line },
      hasOffset: place.hasOffset,
      follower: null,
    };
    this.known.set(`${isCreator} ${name}\n${site.location}`, site);
    this.byLocation.set(site.location, site);
    return site;
  }
}

/** A crash adds register values, which differ for every goroutine. */
export function withoutRegisters(location: string): string {
  const registers = location.indexOf(REGISTERS);
  const has = registers >= 0 && location.length - registers <= 80;
  return has ? location.slice(0, registers) : location;
}

/** Tracebacks rename one function. */
export function profileName(name: string): string {
  return name === 'panic' ? 'runtime.gopanic' : name;
}

import type { Frame, Traits } from '@/lib/profile/model';
import { detach } from '../text/format';
import type { Amount } from './amount';

export interface Row extends Amount {
  /** Leaf first. */
  frames: Frame[];
  traits?: Traits;
}

/** What one pprof command printed. */
export interface PprofListing {
  view: 'top' | 'peek' | 'list' | 'traces';
  /** Flat values, so they add up. */
  rows: Row[];
  /** Values that include what is called, so they overlap. */
  cumulative: Row[];
  /** The whole profile's. */
  total?: Amount;
  /** The most that a row which is not listed can hold. */
  mostPerRow?: number;
  isCutShort?: boolean;
}

export interface ListingReader {
  read(line: string): boolean;
  end(): PprofListing;
}

const INLINE = /\s+\((?:partial-)?inline\)$/;
const ADDRESS = /^[\da-f]{16}(?: |$)/;
const PLACE = /^(.*?) ?((?:[A-Za-z]:)?[^\s:]{1,1024}):(\d{1,9})(?::\d{1,9})?$/;
const FILE = /^(.*) (\S{1,1024}\.(?:go|s|c|cc|cpp|h))$/;
const LONGEST_NAME = 4096;

/** A node's name: a function, with an address and a place where `-addresses` or `-lines` adds them. */
export function parseNode(text: string): Frame | null {
  if (text.length > LONGEST_NAME || text.includes('\\n') || text.includes('#012')) return null;
  const bare = text.replace(/^[*`]{1,3}|[\s|*`]{1,16}$/g, '').replace(INLINE, '');
  const name = bare.replace(ADDRESS, '');
  if (!name)
    return bare ? { function: `0x${BigInt(`0x${bare}`).toString(16)}`, file: '', line: 0 } : null;
  const [, own = name, file = '', line = 0] = (/:\d+$/.test(name) ? PLACE : FILE).exec(name) ?? [];
  return { function: detach(own || file), file: detach(file), line: Number(line) };
}

export function sumOf(amounts: readonly Amount[]): Amount {
  const sum = { value: 0, slack: 0 };
  for (const { value, slack } of amounts) {
    sum.value += value;
    sum.slack += slack;
  }
  return sum;
}

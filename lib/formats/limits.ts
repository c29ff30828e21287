import { UserError } from '@/lib/util/errors';
import { MIB } from '@/lib/util/units';

const LIMITS = {
  uploadBytes: { setting: 'LEAKSCOPE_MAX_UPLOAD_BYTES', fallback: 1024 * MIB },
  unpackedBytes: { setting: 'LEAKSCOPE_MAX_UNPACKED_BYTES', fallback: 2000 * MIB },
  archiveEntries: { setting: 'LEAKSCOPE_MAX_ARCHIVE_ENTRIES', fallback: 50_000 },
  snapshots: { setting: 'LEAKSCOPE_MAX_SNAPSHOTS', fallback: 50_000 },
  stackDepth: { setting: 'LEAKSCOPE_MAX_STACK_DEPTH', fallback: 16_384 },
  lineBytes: { setting: 'LEAKSCOPE_MAX_LINE_BYTES', fallback: 256 * MIB },
} as const;

export type Limits = Record<keyof typeof LIMITS, number>;

/** No size that is left to its default exceeds `largestBytes`. */
export function readLimits(
  settings: Record<string, string | undefined>,
  largestBytes: number = Infinity,
): Limits {
  const entries = Object.entries(LIMITS).map(([name, { setting, fallback }]) => {
    const value = settings[setting] ? Number(settings[setting]) : Math.min(fallback, largestBytes);
    if (!Number.isSafeInteger(value) || value < 1) {
      throw new UserError('bad_request', `${setting} must be a whole number above zero.`);
    }
    return [name, value];
  });
  return Object.fromEntries(entries) as Limits;
}

export const DEFAULT_LIMITS: Limits = readLimits({});

/** `subject` completes "… is over the limit", as in "The upload's size in bytes". */
export function limitError(limits: Limits, name: keyof Limits, subject: string): UserError {
  const limit = limits[name].toLocaleString('en-US');
  return new UserError(
    'limit_exceeded',
    `${subject} is over the limit of ${limit}. Raise ${LIMITS[name].setting} to read it.`,
  );
}

export function checkDepth(depth: number, limits: Limits): void {
  if (depth > limits.stackDepth) throw limitError(limits, 'stackDepth', "A stack's depth");
}

/** The limits that hold for an input as a whole, however many layers and files it has. */
export class InputBudget {
  exhausted = false;
  private readonly spent = { unpackedBytes: 0, archiveEntries: 0, snapshots: 0 };

  constructor(private readonly limits: Limits) {}

  spendBytes(count: number): void {
    this.spend('unpackedBytes', count, 'The unpacked size in bytes');
  }

  spendEntries(count: number): void {
    this.spend('archiveEntries', count, 'The number of archive entries');
  }

  spendSnapshots(count: number): void {
    this.spend('snapshots', count, 'The number of snapshots');
  }

  private spend(name: keyof InputBudget['spent'], count: number, subject: string): void {
    this.spent[name] += count;
    if (this.spent[name] <= this.limits[name]) return;
    this.exhausted = true;
    throw limitError(this.limits, name, subject);
  }
}

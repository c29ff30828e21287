import type { Snapshot } from '@/lib/profile/model';
import type { Limits } from '../limits';

/** Where a snapshot began. */
export interface SnapshotStart {
  /** Orders the snapshots of one file. */
  position: number;
  /** The wrapping that was taken off the line, in which there may be a time. */
  stamp: string;
  /** Numbers the log records that each held many lines. 0 outside them. */
  record: number;
}

export interface ReadContext {
  limits: Limits;
  /** Tells lines apart. One that no reader takes is offered again with less on it, or more. */
  position(): number;
  /** Of the current line. */
  origin(): SnapshotStart;
  /** The current line is the file's last and has no line end, so it may be incomplete. */
  atRaggedEnd(): boolean;
  emit(snapshot: Snapshot, origin: SnapshotStart): void;
  warn(message: string): void;
  /** Says why text that resembles a format gave no snapshot. With nothing else read, it is the error. */
  decline(cause: string): void;
  /** Counts lines that are of this format but made no sense where they stood. */
  noteMisplaced(lines: number): void;
}

/** What stands before each line of a text that is skimmed. */
export interface LinePrefix {
  /** Where the content of the line at `start` begins, or -1 when it has no such prefix. */
  skip(text: string, start: number): number;
  /** Makes the line that has this prefix the current one, for `origin`. */
  enter(prefix: string): void;
}

/**
 * Lines arrive unwrapped, trimmed and never blank, mixed with whatever else was in the log.
 * So a reader relies on neither indentation nor blank lines.
 */
export interface LineReader {
  /** True when the line belongs to this format. */
  read(line: string): boolean;
  /** Whether `skim` may be tried after the line that it has just read. */
  canSkim?(): boolean;
  /** A short cut: takes whole lines from `start`, each with `prefix`, and says up to where. */
  skim?(text: string, start: number, prefix: LinePrefix | null): number;
  /** For rows that begin with a time, which would be taken for a prefix: the line as it stands. */
  readRaw?(line: string): boolean;
  /** It finds its text anywhere in a line, so it must not see one until the prefixes are off. */
  readonly searchesLine?: true;
  end(): void;
}

/** Both patterns are searched for anywhere in a line, and have no capturing groups. */
export interface TextFormat {
  /** The start of a line of this format. Whatever stands before it is a prefix. */
  anchor?: RegExp;
  /** Part of a line of this format. The reader gets the whole line. */
  mention?: RegExp;
  /** Its lines turn up in the midst of other formats, so what precedes one is no guide to others. */
  standsAlone?: true;
  open(context: ReadContext): LineReader;
}

/** V8 copies anything shorter by itself. */
const SHORTEST_SLICE = 13;
/** Saves making a buffer for each copy. A character takes at most three bytes. */
const scratch = Buffer.allocUnsafeSlow(3 * 1024);

/** A slice keeps the whole text that it came from alive. What a snapshot keeps must be a copy. */
export function detach(slice: string): string {
  if (slice.length < SHORTEST_SLICE) return slice;
  if (slice.length > scratch.length / 3) return Buffer.from(slice).toString();
  return scratch.toString('utf8', 0, scratch.write(slice));
}

/** An origin that is fit to outlive its line. */
export function kept(origin: SnapshotStart): SnapshotStart {
  return { ...origin, stamp: origin.stamp && detach(origin.stamp) };
}

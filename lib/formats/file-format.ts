import type { Snapshot } from '@/lib/profile/model';
import type { Limits } from './limits';

export interface FileContext {
  /** The file's name or path. It is only ever a hint. */
  name: string;
  limits: Limits;
  warn(message: string): void;
}

/** A format that takes up a whole file, as binary ones do. For lines of text, see `TextFormat`. */
export interface FileFormat {
  /** Looks at the first bytes, after any gzip is undone. It runs on every file, so it is cheap. */
  matches(bytes: Uint8Array): boolean;
  /** It can use the first part of a file. Otherwise a cut gzip stream is refused before `read`. */
  readsPart?: true;
  /** Throws a `UserError` for a broken file. Import a large reader in here, so that it loads late. */
  read(bytes: Uint8Array, context: FileContext): Snapshot[] | Promise<Snapshot[]>;
}

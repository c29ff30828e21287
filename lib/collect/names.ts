import { z } from 'zod';
import type { Snapshot } from '@/lib/profile/model';

const LONGEST_NAME = 200;

/** An instance or a version. Empty means that there is none. */
export const labelField = z
  .string()
  .trim()
  .max(LONGEST_NAME)
  // eslint-disable-next-line no-control-regex -- OpenAPI tools in other languages lack \P{Cc}.
  .regex(/^[^\x00-\x1f\x7f-\x9f]*$/, 'must not hold control characters');

export const serviceField = labelField
  .min(1, 'must not be empty')
  .refine((name) => !/^\.\.?$/.test(name), 'must not be "." or ".."');

/** Makes text from inside a file, or a file's name, fit to be stored as a name. */
export function toLabel(text: string, longest = LONGEST_NAME): string {
  return text
    .replace(/\p{Cc}/gu, ' ')
    .trim()
    .slice(-longest);
}

const SAYS_NOTHING = /^(main|app|exe|bin|cmd|src|server|service|go|build|work|workspace|tmp|\.*)$/i;

/** The program's name, else the folder of its `main` package, else whatever is left. */
export function suggestService(snapshots: Snapshot[]): string {
  const programs = snapshots.flatMap(({ program }) => program?.replace(/\.exe$/i, '') ?? []);
  const folders = snapshots.flatMap(({ stacks }) => {
    const file = stacks.frames.find((frame) => frame.function.startsWith('main.'))?.file ?? '';
    return file.split(/[\\/]/).slice(0, -1).reverse();
  });
  const candidates = [...programs, ...folders].map((name) => toLabel(name.replace(/@.*/, '')));
  return candidates.find((name) => !SAYS_NOTHING.test(name)) ?? 'unnamed';
}

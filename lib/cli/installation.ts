import { Option } from 'commander';
import type { Config, Flags } from '@/lib/platform/config';

export function dataDirOption(): Option {
  return new Option('--data-dir <dir>', "where data is kept (default: the user's data directory)");
}

/** The installation that `serve` would use with these flags. */
export async function loadConfig(flags: Flags): Promise<Config> {
  const { readConfig } = await import('@/lib/platform/config');
  return readConfig(process.env, flags);
}

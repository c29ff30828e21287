import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createToken, listTokens, newSecret } from '@/lib/store/access/credentials';
import { isUniqueViolation } from '@/lib/store/services';
import type { App } from '../app';

/** Makes an admin's token when login is required and there is none. It never reaches the log. */
export async function ensureAdmin({ config, store, log }: App): Promise<void> {
  if (!config.requiresLogin) return;
  if ((await listTokens(store)).some(({ role }) => role === 'admin')) return;
  let secret = config.settings.LEAKSCOPE_ADMIN_TOKEN;
  if (!secret) {
    secret = newSecret('lsk');
    const path = join(config.dataDir, 'admin-token');
    writeFileSync(path, `${secret}\n`, { mode: 0o600, flush: true });
    log.warn({ path }, `Sign in with the first admin's token, which is in ${path}`);
  }
  await createToken(store, { name: 'First admin', role: 'admin' }, secret).catch(
    (error: unknown) => {
      // Another replica with the same setting got there first.
      if (!isUniqueViolation(error)) throw error;
    },
  );
}

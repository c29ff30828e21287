import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from '@/lib/util/errors';
import type { Config } from './config';

const CIPHER = 'aes-256-gcm';

/** Encrypts credentials for storage. */
export interface Secrets {
  seal(text: string): string;
  open(sealed: string): string;
}

export function keyPath({ dataDir }: Config): string {
  return join(dataDir, 'secret.key');
}

export function loadSecrets(config: Config): Secrets {
  return createSecrets(config.settings.LEAKSCOPE_SECRET_KEY ?? ensureKeyFile(keyPath(config)));
}

function ensureKeyFile(path: string): string {
  if (!existsSync(path)) {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(path, randomBytes(32).toString('base64url'), { mode: 0o600, flush: true });
  }
  return readFileSync(path, 'utf8').trim();
}

export function createSecrets(secretKey: string): Secrets {
  const key = Buffer.from(hkdfSync('sha256', secretKey, '', 'leakscope credentials', 32));
  return {
    seal(text) {
      const nonce = randomBytes(12);
      const cipher = createCipheriv(CIPHER, key, nonce);
      const data = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
      const parts = [nonce, cipher.getAuthTag(), data].map((part) => part.toString('base64url'));
      return ['v1', ...parts].join('.');
    },
    open(sealed) {
      const [, nonce, tag, data] = sealed.split('.').map((part) => Buffer.from(part, 'base64url'));
      try {
        const decipher = createDecipheriv(CIPHER, key, nonce, { authTagLength: 16 }).setAuthTag(
          tag,
        );
        return Buffer.concat([decipher.update(data), decipher.final()]).toString('utf8');
      } catch {
        throw new UserError(
          'conflict',
          'The stored credentials were encrypted with another key. Put back the earlier ' +
            'secret.key or LEAKSCOPE_SECRET_KEY, or enter the credentials again.',
        );
      }
    },
  };
}

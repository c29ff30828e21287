import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readConfig, settingsSchema } from '@/lib/platform/config';
import { projectRoot } from '../../support/needs';

it.each([
  [{}, false],
  [{ LEAKSCOPE_HOST: 'localhost' }, false],
  [{ LEAKSCOPE_HOST: '::1' }, false],
  [{ LEAKSCOPE_HOST: '0.0.0.0' }, true],
  [{ LEAKSCOPE_HOST: '::' }, true],
  [{ LEAKSCOPE_HOST: '127.0.0.1.example.com' }, true],
  [{ LEAKSCOPE_PUBLIC_URL: 'https://leaks.example.com/' }, true],
  [{ LEAKSCOPE_TRUSTED_PROXIES: '127.0.0.1' }, true],
])('with %j, login is required: %s', (environment, required) => {
  expect(readConfig(environment, {}).requiresLogin).toBe(required);
});

it.each([
  ['LEAKSCOPE_PORT', 'http'],
  ['DATABASE_URL', 'mysql://user:hunter2@db/leakscope'],
  ['LEAKSCOPE_PUBLIC_URL', 'leaks.example.com'],
  ['LEAKSCOPE_PUBLIC_URL', 'https://example.com/leak scope'],
  ['LEAKSCOPE_SECRET_KEY', 'hunter2'],
  ['LEAKSCOPE_TRUSTED_PROXIES', '10.0.0.0/33'],
  ['LEAKSCOPE_SSO_HEADER', 'X-User'],
  ['LEAKSCOPE_RETENTION_DAYS', '-1'],
  ['LEAKSCOPE_MAX_UPLOAD_BYTES', '1GB'],
])('refuses %s=%s by name, without repeating it', (name, value) => {
  expect(() => readConfig({ [name]: value }, {})).toThrow(name);
  expect(() => readConfig({ [name]: value }, {})).not.toThrow('hunter2');
});

it('lets flags beat the environment, and keeps data out of the package', () => {
  const config = readConfig({ LEAKSCOPE_PORT: '1', LEAKSCOPE_HOST: '' }, { port: '2' });
  expect(config.settings).toMatchObject({ LEAKSCOPE_PORT: 2, LEAKSCOPE_HOST: '127.0.0.1' });
  expect(config.dataDir.startsWith(projectRoot)).toBe(false);
});

it('documents every setting', () => {
  const page = readFileSync(join(projectRoot, 'docs/settings.md'), 'utf8');
  const limits = readFileSync(join(projectRoot, 'lib/formats/limits.ts'), 'utf8').match(
    /LEAKSCOPE_\w+/g,
  )!;
  const names = [...Object.keys(settingsSchema.shape), ...limits];
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

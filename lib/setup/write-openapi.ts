import { readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageRoot } from '@/lib/util/package-root';
import { openApiDocument, type Operation } from '@/lib/platform/openapi';
import type { Handler } from '@/lib/platform/route';
import { version } from '@/package.json';

const appDir = join(packageRoot, 'app');
const routeFiles = readdirSync(appDir, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('route.ts') && !file.includes('[...'))
  .sort();

const operations: Operation[] = [];
for (const file of routeFiles) {
  const path = `/${dirname(file)}`.replaceAll('\\', '/').replace(/\[(\w+)\]/g, '{$1}');
  const handlers = (await import(pathToFileURL(join(appDir, file)).href)) as Record<
    string,
    Handler
  >;
  for (const [method, { spec }] of Object.entries(handlers)) {
    if (/^[A-Z]+$/.test(method)) operations.push({ method, path, spec });
  }
}
const document = openApiDocument(operations, version);
writeFileSync(join(packageRoot, 'public/openapi.json'), JSON.stringify(document, null, 2));

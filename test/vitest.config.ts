import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('..', import.meta.url));

export default defineConfig(({ mode }) => ({
  root,
  resolve: { alias: { '@/': root } },
  test: {
    include: [`test/${mode === 'package' ? 'package' : '{unit,integration,gate}'}/**/*.test.ts`],
    // Generous: these only catch hangs. Speed is measured in benchmarks.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
  },
}));

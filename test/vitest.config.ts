import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('..', import.meta.url));

/** By `--mode`. With none, all but the package's tests run. */
const FOLDERS: Record<string, string> = {
  unit: 'unit',
  integration: '{integration,gate}',
  package: 'package',
};

export default defineConfig(({ mode }) => ({
  root,
  resolve: { alias: { '@/': root } },
  test: {
    include: [`test/${FOLDERS[mode] ?? '{unit,integration,gate}'}/**/*.test.ts`],
    globalSetup: ['test/support/temp-folder.ts'],
    // Generous: these only catch hangs. Speed is measured in benchmarks.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // A process for each file would take longer to start and import than most of them take to run.
    isolate: mode !== 'unit',
  },
}));

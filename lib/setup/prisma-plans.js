import { readFileSync } from 'node:fs';

const LARGE_INTEGER = '?{type:"Int"}:{type:"BigInt"}:{type:"Float"}';

/**
 * Prisma reuses a query's plan only if its values become parameters. It takes an integer above
 * 2^31 for a BigInt, which a Float column does not accept as one. Every time that we store is such
 * an integer, so each query with a time in it would be compiled anew. The schema has no BigInt.
 * @type {import('esbuild').Plugin}
 */
export const reusePrismaPlans = {
  name: 'reuse-prisma-plans',
  setup(build) {
    let isPatched = false;
    build.onLoad({ filter: /@prisma[\\/]client[\\/]runtime[\\/]client\.m?js$/ }, ({ path }) => {
      const parts = readFileSync(path, 'utf8').split(LARGE_INTEGER);
      isPatched = parts.length === 2;
      return { contents: parts.join(LARGE_INTEGER.replace('BigInt', 'Float')) };
    });
    build.onEnd(() => {
      if (!isPatched) throw new Error('Prisma has changed. See if this patch is still needed.');
    });
  },
};

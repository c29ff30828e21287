// Next.js fixes `basePath` when it builds, but our path prefix is chosen when the server starts.
// So the build has none, and the two hooks below have it read one global instead.

/** @type {import('next').NextConfig} */
const config = {
  poweredByHeader: false,
  // Loading every route at start takes a second, and memory for pages that nobody may open.
  experimental: { preloadEntriesOnStart: false },
  images: { unoptimized: true },
  // `npm run typecheck` does this, and a first start should not wait for it.
  typescript: { ignoreBuildErrors: true },
  assetPrefix: globalThis.leakscopePathPrefix ?? '',
  turbopack: {
    root: import.meta.dirname,
    rules: {
      '{add-base-path,has-base-path,remove-base-path,normalize-trailing-slash}.js': {
        condition: { path: /next\/dist\/(esm\/)?client\// },
        loaders: [`${import.meta.dirname}/lib/setup/path-prefix-loader.cjs`],
      },
    },
  },
  compiler: {
    async runAfterProductionCompile({ distDir }) {
      // Loaded late, because an installed package reads this file and has no lib/.
      const { prefixScriptAddresses } = await import('./lib/setup/path-prefix-output.js');
      prefixScriptAddresses(distDir);
    },
  },
};

export default config;

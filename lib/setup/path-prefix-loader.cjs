/** Settings that Next.js would compile into its router, and what each becomes. */
const AT_RUN_TIME = {
  'process.env.__NEXT_ROUTER_BASEPATH': 'globalThis.leakscopePathPrefix',
  // The home page is then "/prefix/", which every proxy rule matches, and not "/prefix".
  'process.env.__NEXT_MANUAL_TRAILING_SLASH': 'globalThis.leakscopePathPrefix',
};

/**
 * A Turbopack loader that has Next.js's router read its base path at run time.
 * @param {string} source
 * @returns {string}
 */
module.exports = function readBasePathAtRunTime(source) {
  const changed = Object.entries(AT_RUN_TIME).reduce(
    (text, [setting, value]) => text.replaceAll(setting, value),
    source,
  );
  if (changed === source) throw new Error('Next.js no longer reads its base path in this file.');
  return changed;
};

/** What the version of a build says about the revision of its source. */

export interface Revisions {
  /** A commit's hash, whole or cut short. */
  commit?: string;
  /** Tags that may name it, the likeliest first. */
  tags: string[];
  /** Set where the build had changes that the revision lacks. */
  changedBy?: 'uncommitted changes' | "Debian's patches";
}

const DIRTY = /[-+.](dirty|modified)$/;
/** Where a hash may be all digits, its place must show what it is. */
const COMMITS = [
  /\d{14}-([\da-f]{12})\b/, // a pseudo-version
  /-\d+-g([\da-f]{7,40})$/, // git describe
  /[~+]git\.?\d{8}[\d.]*\.([\da-f]{7,40})\b/, // a snapshot in Debian
  /(?:^|[-+._:=/])((?=\d*[a-f])[\da-f]{7,40})(?=$|[-+.])/, // alone, or beside a name or a release
];
/** `+ds`, `+ds1-5+deb12u1`, `+dfsg-2`, `-1ubuntu0.1`, `-5+b4`. A bare `-5` may be a release's own. */
const PACKAGING =
  /[+~.](ds|dfsg|debian|repack|really)\d*\b.*$|-[\d.]+(\+b\d|[+~]deb\d|~bpo|ubuntu).*$/;
const RELEASE = /^v?(\d+\.\d+(?:\.\d+)?(?:[-+].*)?)$/;

export function revisionsOf(version: string): Revisions {
  const clean = version.trim().replace(DIRTY, '');
  const upstream = clean.replace(/^\d+:(?=\d)/, '').replace(PACKAGING, '');
  const changedBy = DIRTY.test(version.trim())
    ? 'uncommitted changes'
    : PACKAGING.test(clean)
      ? "Debian's patches"
      : undefined;
  const commit = COMMITS.map((pattern) => pattern.exec(upstream)?.[1]).find(Boolean);
  if (commit) return { commit, tags: [], changedBy };
  // This is a build's number, or one of the few short hashes that have no letter.
  if (/^\d{7,40}$/.test(upstream)) return { commit: upstream, tags: [upstream], changedBy };
  // Debian writes 1.0-rc1 as 1.0~rc1, so that it sorts before 1.0.
  const name = upstream.replace('+incompatible', '').replace('~', '-');
  const release = RELEASE.exec(name)?.[1];
  if (!release) return { tags: /\d/.test(name) ? [name] : [], changedBy };
  const tags = [release, release.replace(/-\d+$/, '')].flatMap((each) => [`v${each}`, each]);
  return { tags: [...new Set(tags)], changedBy };
}

/** Debian builds in a folder that is named after the package and its upstream version. */
export function versionInBuildPath(file: string): string | undefined {
  return /^\/build\/[^/]+\/[a-z][\w.+-]*?-(\d+\.\d[\w.+~]*)\//.exec(file)?.[1];
}

const GO_RELEASE = /go[-/]?(1\.\d+(?:\.\d+|rc\d+)?)/;

/** As `go1.22.3`, or `go1.22` where no more is known. */
export function goVersionIn(text: string): string | undefined {
  const release = GO_RELEASE.exec(text)?.[1];
  return release && `go${release}`;
}

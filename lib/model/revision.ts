/** What the version of a build says about the revision of its source. */

export interface Revisions {
  /** A commit's hash, whole or cut short. */
  commit?: string;
  /** Tags that may name it, the likeliest first. Empty where the version holds a commit. */
  tags: string[];
  /** Set where the build had changes that the revision lacks. */
  changedBy?: 'uncommitted changes' | "Debian's patches";
}

const DIRTY = /[-+.](dirty|modified)$/;
/** A pseudo-version, `git describe`, a Debian snapshot, or a hash after a name or a release. */
const COMMIT =
  /(?:^|[-+.~_:=/]g?)(?<![-+~]git\.?(?=\d{8}))((?=\d*[a-f])[\da-f]{7,40}|(?<=\d{14}-)\d{12}|(?<=-\d+-g)\d{7,})(?=$|[-+.])/;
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
  const commit = COMMIT.exec(upstream)?.[1];
  if (commit) return { commit, tags: [], changedBy };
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

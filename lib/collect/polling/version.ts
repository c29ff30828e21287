import { asBuffer } from '@/lib/formats/bytes';
import { toLabel } from '../names';

const BUILD_INFO =
  /^(\w*(?:build_?info|version_info|app_info)|target_info|etcd_server_version)\{([^\n]{0,4096})\}/gm;
const LABELS = [
  'version',
  'service_version',
  'git_version',
  'server_version',
  'revision',
  'commit',
];
const SAYS_NOTHING = /^(|\(devel\)|unknown|undefined|dev|none|go1\..*)$/i;

/** The program's version by a build-info series of its metrics page. */
export function versionInMetrics(page: Uint8Array): string | undefined {
  const series = [...asBuffer(page).toString().matchAll(BUILD_INFO)];
  // A program's own series is stamped by its release process. Go's knows only the module, and
  // etcd's is also there in a program that embeds it.
  const rank = ([, name]: string[]): number =>
    ['etcd_server_version', 'go_'].findIndex((start) => name.startsWith(start));
  series.sort((a, b) => rank(a) - rank(b));
  return firstTelling(
    series.flatMap(([, , labels]) =>
      LABELS.map((name) => new RegExp(`(?:^|[, ])${name}="([^"]*)"`).exec(labels)?.[1]),
    ),
  );
}

/** expvar prints each variable at the start of a line. */
export function versionInExpvar(page: Uint8Array): string | undefined {
  const text = asBuffer(page).toString();
  return firstTelling([/^"(?:build|app)?[_.]?version": ?"([^"\\]*)"/im.exec(text)?.[1]]);
}

function firstTelling(versions: (string | undefined)[]): string | undefined {
  return versions.map((text = '') => toLabel(text)).find((text) => !SAYS_NOTHING.test(text));
}

import { goVersionIn, revisionsOf, versionInBuildPath } from '@/lib/model/revision';
import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';

export const EDITORS = ['vscode', 'cursor', 'zed', 'goland'] as const;

export interface Editor {
  name: (typeof EDITORS)[number];
  /** The folder that the repository is checked out in. Empty uses the profile's own paths. */
  checkout: string;
}

export interface SourceContext {
  /** For the service's own code: a URL with `{path}`, `{line}` and `{version}`. */
  template?: string | null;
  version?: string;
  goVersion?: string;
}

/** Import paths whose repositories are elsewhere. What follows the match is a folder within. */
const REPOSITORIES: [RegExp, string][] = [
  [/^(github\.com|bitbucket\.org)\/([^/]+\/[^/]+)/, '$1/$2'],
  // GitLab nests groups, so the whole module is taken for the repository.
  [/^gitlab\.com\/.+/, '$&'],
  [/^golang\.org\/x\/([^/]+)/, 'github.com/golang/$1'],
  [/^google\.golang\.org\/(grpc)\b/, 'github.com/grpc/grpc-go'],
  [/^google\.golang\.org\/protobuf\b/, 'github.com/protocolbuffers/protobuf-go'],
  [/^k8s\.io\/([^/]+)/, 'github.com/kubernetes/$1'],
  [/^sigs\.k8s\.io\/([^/]+)/, 'github.com/kubernetes-sigs/$1'],
  [/^go\.uber\.org\/([^/]+)/, 'github.com/uber-go/$1'],
  [/^go\.etcd\.io\/([^/]+)/, 'github.com/etcd-io/$1'],
  [/^go\.opentelemetry\.io\/otel\b/, 'github.com/open-telemetry/opentelemetry-go'],
  [/^gopkg\.in\/([^/]+)\.v\d+/, 'github.com/go-$1/$1'],
  [/^gopkg\.in\/([^/]+\/[^/]+)\.v\d+/, 'github.com/$1'],
];

/** Where builds in containers and CI usually put a checkout. */
const BUILD_ROOTS =
  /^(\/home\/runner\/work\/[^/]+\/[^/]+|\/builds\/[^/]+\/[^/]+|(\/go\/src|\/usr\/src)?\/(app|src|build|code|workspace|work))\//;

const escapePath = (path: string): string => path.split('/').map(encodeURIComponent).join('/');
const slashed = (file: string): string => file.replaceAll('\\', '/');

/** The web page for a frame's line, if one can be worked out. */
export function sourceUrl(frame: Frame, context: SourceContext = {}): string | undefined {
  if (!/\.(go|s)$/.test(frame.file)) return undefined;
  const { origin, module, version, package: path } = originOf(frame);
  if (origin === 'own' || origin === 'unknown') return ownUrl(frame, context);
  if (origin !== 'dependency') return standardUrl(frame, context.goVersion);
  const file = /@v\d[^/]*\/(.*)$/.exec(slashed(frame.file))?.[1];
  const documentation = `https://pkg.go.dev/${escapePath(path.replace(/^.*\/vendor\//, ''))}`;
  if (!module || !version || !file) return documentation;
  const place = repositoryOf(module);
  if (!place) return `${documentation}@${encodeURIComponent(version)}`;
  // A pseudo-version ends in its commit. A module in a folder has that folder in its tags.
  const tag = version.replace('+incompatible', '');
  const revision = /\d{14}-([\da-f]{12})$/.exec(tag)?.[1] ?? place.folder + tag;
  return blobUrl(place.repository, revision, place.folder + file, frame.line);
}

/** Whether a frame's link may go to another revision than the one that ran. */
export function linkMayHaveMoved(
  frame: Frame,
  { template, version, goVersion }: SourceContext,
): boolean {
  const { origin } = originOf(frame);
  if (origin === 'dependency') return false;
  if (origin !== 'own' && origin !== 'unknown') {
    return !/^go1\.\d+(\.|rc)\d/.test(goVersionIn(goVersion ?? frame.file) ?? '');
  }
  const { commit, tags, changedBy } = revisionsOf(version || versionInBuildPath(frame.file) || '');
  return !!changedBy || !(commit ?? tags[0]) || (!!template && !template.includes('{version}'));
}

/** `folder` is empty or ends in a slash. A major version is taken to be a branch, not a folder. */
function repositoryOf(importPath: string): { repository: string; folder: string } | undefined {
  const path = importPath.replace(/\/v\d+(?=\/|$)/, '');
  for (const [pattern, replacement] of REPOSITORIES) {
    const matched = pattern.exec(path)?.[0];
    if (!matched) continue;
    const folder = path.slice(matched.length + 1);
    return { repository: matched.replace(pattern, replacement), folder: folder && `${folder}/` };
  }
  return undefined;
}

function blobUrl(repository: string, revision: string, path: string, line: number): string {
  const bitbucket = repository.startsWith('bitbucket.org/');
  const view = bitbucket ? 'src' : repository.startsWith('gitlab.com/') ? '-/blob' : 'blob';
  const anchor = line > 0 ? `#${bitbucket ? 'lines-' : 'L'}${line}` : '';
  return `https://${escapePath([repository, view, revision, path].join('/'))}${anchor}`;
}

export function goReleaseOf(file: string, goVersion = ''): string | undefined {
  const release = goVersionIn(goVersion) ?? goVersionIn(file);
  // From 1.21 on, a first release's tag ends in `.0`.
  return release && `${release}${/^go1\.(2[1-9]|[3-9]\d)$/.test(release) ? '.0' : ''}`;
}

function standardUrl({ file, line }: Frame, goVersion?: string): string | undefined {
  const path = slashed(file).replace(/^.*\/src\//, '');
  // cgo's generated files are the runtime's in all but their place.
  if (!/^[a-z]\w*\//.test(path)) return undefined;
  const revision = goReleaseOf(file, goVersion) ?? 'master';
  return blobUrl('github.com/golang/go', revision, `src/${path}`, line);
}

/** A file of the service's own, from the root of its repository. */
function ownPath(frame: Frame, prefix?: string): string {
  const file = slashed(frame.file);
  if (prefix && file.includes(prefix)) return file.slice(file.indexOf(prefix) + prefix.length);
  const place = hostedPlace(frame);
  if (place) return place.folder + file.slice(file.lastIndexOf('/') + 1);
  // A build with -trimpath starts each path with the module's name.
  return file.replace(file.startsWith('/') ? BUILD_ROOTS : /^([^/]+\.[^/]+\/)?[^/]+\//, '');
}

function hostedPlace(frame: Frame): ReturnType<typeof repositoryOf> {
  const folder = /(?:^|\/)((?:github\.com|bitbucket\.org)\/.+)\/[^/]+$/.exec(
    slashed(frame.file),
  )?.[1];
  const path = folder ?? originOf(frame).package;
  return path.startsWith('gitlab.com/') ? undefined : repositoryOf(path);
}

const PLACEHOLDER = /\{(line|version|path)(?::([^}]*))?\}/g;

function ownUrl(frame: Frame, { template, version }: SourceContext): string | undefined {
  const built = version || versionInBuildPath(frame.file) || '';
  const { commit, tags, changedBy } = revisionsOf(built);
  if (!template) {
    const place = hostedPlace(frame);
    return (
      place && blobUrl(place.repository, commit ?? tags[0] ?? 'HEAD', ownPath(frame), frame.line)
    );
  }
  // A plain version is left as it is: the template's author knows how its tags are spelled.
  const mapped = commit ?? (changedBy && tags[0]);
  const revision = mapped ?? (built || 'HEAD');
  const url = (mapped ? template.replace(/\bv\{version\}/, '{version}') : template).replace(
    PLACEHOLDER,
    (_, name: string, prefix?: string) => {
      if (name === 'line') return String(frame.line);
      return escapePath(name === 'version' ? revision : ownPath(frame, prefix).replace(/^\//, ''));
    },
  );
  return /^https?:\/\//i.test(url) ? url : undefined;
}

/** Opens a line of the service's own code in an editor. */
export function editorUrl(frame: Frame, editor: Editor, template?: string | null): string {
  const prefix = /\{path:([^}]*)\}/.exec(template ?? '')?.[1];
  const checkout = slashed(editor.checkout).replace(/\/$/, '');
  const file = checkout ? `${checkout}/${ownPath(frame, prefix)}` : slashed(frame.file);
  if (editor.name === 'goland') {
    return `goland://open?file=${encodeURIComponent(file)}&line=${frame.line}`;
  }
  return `${editor.name}://file/${escapePath(file.replace(/^\/+/, ''))}:${frame.line}`;
}

/** What the path of a source file says about the module that it belongs to. */

export interface Dependency {
  module: string;
  /** Absent when the path does not hold it, as in a vendor folder. */
  version?: string;
}

const HOST = String.raw`[a-z\d-]+(?:\.[a-z\d-]+)*\.[a-z]+`;
const VENDORED = new RegExp(`^(?:.*/)?(?:vendor|Godeps/_workspace/src)/(${HOST}/.*)$`);
/** GOPATH keeps a package at `src/IMPORT_PATH`, and -trimpath leaves only the import path. */
const IN_GOPATH = new RegExp(`^(?:.*/src/)?(${HOST}(?:/.+)?)/[^/]+$`);
const DEBIAN_LIBRARIES = '/usr/share/gocode/src/';
/** Bazel keeps other repositories in `external/`, at the top of the workspace or of its outputs. */
const BAZEL_EXTERNAL =
  /(?:^|(?:^|\/)(?:execroot|sandbox|\.cache|bazel-out)\/.*\/)external\/[^/]+\/(.*)$/;

/** How many parts of an import path name its repository, where that is not two. */
const REPOSITORY_PARTS: [RegExp, number][] = [
  [/^(github\.com|gitlab\.com|bitbucket\.org|codeberg\.org|gitee\.com|golang\.org)\//, 3],
  [/^gopkg\.in\/[^/.]+\//, 3],
  [/^(go\.opencensus\.io|gocloud\.dev|tailscale\.com|go4\.org)(\/|$)/, 1],
];

/** Libraries that many programs use. They are taken for dependencies unless `main` is among them. */
const COMMON_LIBRARIES = new RegExp(
  `^(${[
    'golang.org/x',
    'google.golang.org',
    'cloud.google.com/go',
    'gopkg.in',
    'go.uber.org',
    'go.opentelemetry.io',
    'go.opencensus.io',
    'go.mongodb.org',
    'go.etcd.io/bbolt',
    'k8s.io/(client-go|apimachinery|klog|utils)',
    'github.com/(golang|gogo|gorilla|grpc-ecosystem|jackc|go-redis|go-sql-driver|go-kit|go-chi)',
    'github.com/(gin-gonic|labstack|julienschmidt|spf13|sirupsen|klauspost|beorn7)',
    'github.com/prometheus/(client_golang|client_model|common|procfs|exporter-toolkit)',
    'github.com/(redis/go-redis|lib/pq|oklog/run)',
  ]
    .join('|')
    .replaceAll('.', '\\.')})(/|$)`,
);

/** Where the path proves it: the module cache, a vendor folder or a Bazel repository. */
export function fetchedDependency(packagePath: string, file: string): Dependency | undefined {
  const cached = /^(.*?)@(v\d[^/]*)\/(.*)$/.exec(file);
  if (cached) {
    const folder = unescapeCase(cached[1]);
    const module = withoutFolder(packagePath, cached[3]);
    return {
      module: module && folder.endsWith(module) ? module : folder.replace(/^.*\/pkg\/mod\//, ''),
      version: unescapeCase(cached[2]),
    };
  }
  const vendored =
    VENDORED.exec(file)?.[1].replace(/\/[^/]*$/, '') ?? VENDORED.exec(packagePath)?.[1];
  if (vendored) return { module: likelyModule(vendored) };
  const external = BAZEL_EXTERNAL.exec(file)?.[1] ?? inGazelleRepository(packagePath, file);
  if (external === undefined) return undefined;
  return { module: withoutFolder(packagePath, external) ?? likelyModule(packagePath) };
}

/** The import path of the file's folder, where the build lays files out by import path. */
export function importPathOfFile(file: string): string | undefined {
  return IN_GOPATH.exec(file)?.[1];
}

/** Whether a file that is laid out by import path is a library's, going by that path alone. */
export function isLikelyLibrary(file: string): boolean {
  return file.startsWith(DEBIAN_LIBRARIES) || COMMON_LIBRARIES.test(importPathOfFile(file) ?? '');
}

export function repositoryOf(importPath: string): string {
  const parts = REPOSITORY_PARTS.find(([host]) => host.test(importPath))?.[1] ?? 2;
  return importPath.split('/', parts).join('/');
}

/** The repository and its major version. A module in a folder of a repository does not show. */
export function likelyModule(importPath: string): string {
  const repository = repositoryOf(importPath);
  return repository + (/^\/v\d+(?=\/|$)/.exec(importPath.slice(repository.length))?.[0] ?? '');
}

/** A package's path less the folder of `fileInModule` is its module's. */
function withoutFolder(packagePath: string, fileInModule: string): string | undefined {
  const folder = `/${fileInModule}`.replace(/\/[^/]*$/, '');
  if (!packagePath.endsWith(folder)) return undefined;
  return packagePath.slice(0, packagePath.length - folder.length);
}

/** Gazelle names a repository after its host, reversed: `external/org_golang_google_grpc`. */
function inGazelleRepository(packagePath: string, file: string): string | undefined {
  const [, name, rest] = /(?:external|\.\.)\/(?:[^/]*[~+])?(\w+)\/(.*)$/.exec(file) ?? [];
  const host = packagePath.split('/', 1)[0].replaceAll('-', '_').split('.').reverse();
  return host.length > 1 && name?.startsWith(host.join('_')) ? rest : undefined;
}

/** The module cache writes a capital as `!` and its small letter. */
function unescapeCase(text: string): string {
  return text.replace(/!([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

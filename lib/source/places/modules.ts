import { posix } from 'node:path';
import { revisionsOf } from '@/lib/model/revision';
import { importPathOfFile, likelyModule } from '@/lib/profile/dependency-paths';
import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import { folderTree } from '../trees/folder';
import { joinPath, nameOf } from '../trees/tree';
import { changedCaution, type Checkout } from './checkouts';
import { escapeCase, pathInModule, replacementOf, withoutMajor } from './go-mod';
import type { GoMod, ModuleVersion } from './go-mod';
import type { FilePlace, Roots } from './place';

/** A file of one version of a module. */
export interface ModuleFile extends ModuleVersion {
  file: string;
  caution?: string;
}

/** Where the frame's path gives the version: in the module cache, or after -trimpath. */
export function versionedFile({ file, ...frame }: Frame): ModuleFile | undefined {
  const [, folder, version, rest] = /^(.*?)@(v\d[^/]*)\/(.*)$/.exec(file) ?? [];
  if (!rest) return undefined;
  const unescape = (text: string): string =>
    text.replace(/!(.)/g, (_, at: string) => at.toUpperCase());
  // A module cache may be anywhere. The module starts at the last part that can be a host.
  const afterCache = /^(?:.*\/pkg\/mod\/|(?!\/|\w:))(.*)$/.exec(folder)?.[1];
  const { module } = originOf({ ...frame, file });
  const fromHost = /\/([a-z\d-]+(?:\.[a-z\d-]+)*\.[a-z]{2,}(?:\/.*)?)$/.exec(folder)?.[1];
  const path = afterCache ?? (module && !/^(\/|\w:)/.test(module) ? module : fromHost);
  return path ? { path: unescape(path), version: unescape(version), file: rest } : undefined;
}

/** The import path of the frame's folder, and its file's name. */
function importedFile(frame: Frame): string {
  const vendored = /(?:^|\/)vendor\/(.*)$/.exec(frame.file)?.[1];
  const folder = importPathOfFile(frame.file) ?? originOf(frame).package;
  return vendored ?? joinPath(folder, nameOf(frame.file));
}

/** For a path with no version, as in a vendored, Bazel or Debian build: the one in `go.mod`. */
export function requiredFile(goMod: GoMod, frame: Frame): ModuleFile | undefined {
  const major = (path: string): string | undefined => /\/v\d+(?=\/|$)/.exec(path)?.[0];
  const [imported, { package: name }] = [importedFile(frame), originOf(frame)];
  const [found] = goMod.requires
    .filter(
      ({ path }) => pathInModule(path, imported) && (!major(path) || major(path) === major(name)),
    )
    .sort((a, b) => b.path.length - a.path.length);
  if (!found) return undefined;
  const caution = `The profile gives no version of ${found.path}. The version in go.mod is shown, so lines may have moved.`;
  return { ...found, file: pathInModule(found.path, imported)!, caution };
}

/** The service's own code, where it is published as a module and laid out by import path. */
export function publishedFile(frame: Frame, version: string): ModuleFile | undefined {
  const folder = importPathOfFile(frame.file);
  const revisions = revisionsOf(version);
  const release = revisions.commit
    ? /^v\d.*\d{14}-[\da-f]{12}/.exec(version)?.[0]
    : revisions.tags[0];
  const major = Number(/^v(\d+)\.\d+\.\d+/.exec(release ?? '')?.[1]);
  if (!folder || !release || Number.isNaN(major)) return undefined;
  const repository = withoutMajor(likelyModule(folder));
  const path = major < 2 ? repository : `${repository}/v${major}`;
  const file = pathInModule(path, joinPath(folder, nameOf(frame.file)));
  return file ? { path, version: release, file, caution: changedCaution(revisions) } : undefined;
}

/** The copy in a `vendor` folder. With `version`, only if that is the one that was vendored. */
export async function vendoredPlaces(
  checkout: Checkout,
  frame: Frame,
  of?: ModuleFile,
): Promise<FilePlace[]> {
  const { tree, caution } = checkout;
  const places: FilePlace[] = [];
  for (const folder of new Set(['', ...(await checkout.modules()).map((each) => each.folder)])) {
    const path = joinPath(folder, 'vendor', of ? `${of.path}/${of.file}` : importedFile(frame));
    if (!of) places.push({ tree, path, caution });
    else {
      const listed = (await tree.read(joinPath(folder, 'vendor/modules.txt'))) ?? '';
      const headings = listed.split('\n').map((line) => line.split(/\s+/, 3).join(' '));
      if (headings.includes(`# ${of.path} ${of.version}`)) places.push({ tree, path });
    }
  }
  return places;
}

/** -trimpath names a replaced module as it is required, and not as it was built. */
export function builtPlaces(
  roots: Roots,
  { tree, caution }: Checkout,
  goMod: GoMod,
  file: ModuleFile,
): FilePlace[] {
  const to = replacementOf(goMod, file);
  if (!to || to.version) return downloadedPlaces(roots, { ...file, ...to });
  return [{ tree, caution, path: posix.join(goMod.folder, to.path, file.file) }];
}

/** The module cache, and then the proxy. */
export function downloadedPlaces(
  roots: Roots,
  { file, caution, ...module }: ModuleFile,
): FilePlace[] {
  const path = `${escapeCase(module.path)}@${escapeCase(module.version)}/${file}`;
  const trees = [folderTree(roots.moduleCache, 'the module cache'), roots.proxy?.(module)];
  return trees.flatMap((tree) => (tree ? { tree, path, caution } : []));
}

import type { Frame } from '@/lib/profile/model';
import { packageOf } from '@/lib/profile/origin';
import { folderOf, joinPath, nameOf } from '../trees/tree';
import type { Checkout } from './checkouts';
import { nearestGoMod, pathInModule, withoutMajor, type GoMod } from './go-mod';
import type { FilePlace } from './place';

/** No repository is nested deeper. It bounds the lookups that one path can cause. */
const DEEPEST_PATH = 16;

/**
 * The files of a checkout that a frame's path may stand for. The build's folder is unknown, so the
 * longest end of the path that the checkout has is taken, from its top or from any module's.
 */
export async function ownPlaces(checkout: Checkout, frame: Frame): Promise<FilePlace[]> {
  const { tree, caution } = checkout;
  const modules = await checkout.modules();
  const existing = async (paths: string[]): Promise<FilePlace[]> => {
    const places: FilePlace[] = [];
    for (const path of new Set(paths)) {
      if ((await tree.read(path)) === null) continue;
      const goMod = await nearestGoMod(tree, folderOf(path));
      if (!goMod || canHold(goMod, path, frame)) places.push({ tree, path, caution });
    }
    return places;
  };

  // With -trimpath, a path starts with its module's name.
  const named = await existing(
    modules.flatMap(({ module, folder }) => {
      const rest = pathInModule(module, frame.file);
      return rest ? joinPath(folder, rest) : [];
    }),
  );
  if (named.length > 0) return named;

  const tops = ['', ...modules.map(({ folder }) => folder)];
  const parts = frame.file.split('/').filter(Boolean).slice(-DEEPEST_PATH);
  for (let start = 0; start < parts.length; start++) {
    const end = parts.slice(start).join('/');
    const places = await existing(tops.map((top) => joinPath(top, end)));
    if (places.length > 0) return places;
  }
  return [];
}

/** Whether a file of a module can be the frame's, going by the import paths of both. */
function canHold({ module, folder }: GoMod, path: string, frame: Frame): boolean {
  const within = folder ? path.slice(folder.length + 1) : path;
  const importPath = withoutMajor(joinPath(module, folderOf(within)));
  const byPath = withoutMajor(folderOf(frame.file));
  if (`/${byPath}`.endsWith(`/${importPath}`)) return true;
  const name = packageOf(frame.function);
  // An inlined closure takes its caller's package, and `main` says nothing of its folder.
  if (name !== 'main' && !/\.func\d/.test(frame.function)) return withoutMajor(name) === importPath;
  // A path that starts with a host was trimmed, and names another module.
  if (/^[a-z\d-]+(\.[a-z\d-]+)+\//.test(frame.file)) return false;
  // `go build main.go` trims a path to ./main.go.
  return frame.file.endsWith(`/${within}`) || frame.file.replace(/^\.\//, '') === nameOf(path);
}

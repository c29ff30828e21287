import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const SOURCE_FOLDERS = ['app', 'components', 'lib'];

export const forwardSlashes = (path) => path.replaceAll('\\', '/');

/** The TypeScript files of the product, as paths from `root`. */
export function sourceFiles(root) {
  return SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true })
      .map((name) => `${folder}/${forwardSlashes(name)}`)
      .filter((path) => /\.tsx?$/.test(path) && !path.includes('/generated/')),
  );
}

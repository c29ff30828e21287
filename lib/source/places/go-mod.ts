import { folderOf, joinPath, type Tree } from '../trees/tree';

export interface ModuleVersion {
  path: string;
  version: string;
}

export interface GoMod {
  /** The folder of the tree that holds it. */
  folder: string;
  module: string;
  requires: ModuleVersion[];
  /** An empty version stands for all in `from`, and in `to` for a folder. */
  replaces: { from: ModuleVersion; to: ModuleVersion }[];
}

export async function readGoMod(tree: Tree, folder: string): Promise<GoMod | undefined> {
  const text = await tree.read(joinPath(folder, 'go.mod'));
  return text === null ? undefined : { folder, ...parseGoMod(text) };
}

/** The module that a folder belongs to. */
export async function nearestGoMod(tree: Tree, folder: string): Promise<GoMod | undefined> {
  return (
    (await readGoMod(tree, folder)) ?? (folder ? nearestGoMod(tree, folderOf(folder)) : undefined)
  );
}

export function parseGoMod(text: string): Omit<GoMod, 'folder'> {
  const parsed: Omit<GoMod, 'folder'> = { module: '', requires: [], replaces: [] };
  let block: string[] = [];
  for (const line of text.split('\n')) {
    const words = (line.replace(/\/\/.*/, '').match(/"[^"]*"|[()]|[^\s()]+/g) ?? []).map((word) =>
      word.replace(/^"|"$/g, ''),
    );
    if (words.at(-1) === '(') block = words.slice(0, 1);
    else if (words.at(-1) === ')') block = [];
    else if (words.length > 0) addDirective(parsed, [...block, ...words]);
  }
  return parsed;
}

function addDirective(parsed: Omit<GoMod, 'folder'>, [verb, ...words]: string[]): void {
  const versioned = ([path = '', version = '']: string[]): ModuleVersion => ({ path, version });
  const arrow = words.indexOf('=>');
  if (verb === 'module') parsed.module = words[0] ?? '';
  if (verb === 'require') parsed.requires.push(versioned(words));
  if (verb === 'replace' && arrow > 0) {
    const [from, to] = [words.slice(0, arrow), words.slice(arrow + 1)].map(versioned);
    parsed.replaces.push({ from, to });
  }
}

/** A directive for one version beats one for all. */
export function replacementOf(
  { replaces }: GoMod,
  { path, version }: ModuleVersion,
): ModuleVersion | undefined {
  const forVersion = (wanted: string): ModuleVersion | undefined =>
    replaces.find(({ from }) => from.path === path && from.version === wanted)?.to;
  return forVersion(version) ?? forVersion('');
}

/** The module cache and proxies write a capital as `!` and its small letter. */
export function escapeCase(text: string): string {
  return text.replace(/[A-Z]/g, (letter) => `!${letter.toLowerCase()}`);
}

/** A GOPATH build, as Debian's are, may leave the major version out of a folder's path. */
export function withoutMajor(importPath: string): string {
  return importPath.replace(/\/v\d+(?=\/|$)/g, '');
}

/** What follows `module` in an import path or a file's path, or undefined for another module's. */
export function pathInModule(module: string, path: string): string | undefined {
  const root = [module, module.replace(/\/v\d+$/, '')].find((each) =>
    `${path}/`.startsWith(`${each}/`),
  );
  return root ? path.slice(root.length + 1) : undefined;
}

import { revisionsOf, type Revisions } from '@/lib/model/revision';
import { folderTree } from '../trees/folder';
import { gitTree, repositoryPrefix, resolveCommit } from '../trees/git';
import type { Tree } from '../trees/tree';
import { readGoMod, type GoMod } from './go-mod';
import type { Host, Roots } from './place';

/** The service's repository at one revision. */
export interface Checkout {
  tree: Tree;
  caution?: string;
  /** Whether it is at the revision that the version names. */
  isAtVersion: boolean;
  modules(): Promise<GoMod[]>;
}

const MAY_HAVE_MOVED = 'so lines may have moved.';

/**
 * Ways to open the repository, the most exact first. Each is tried only when those before it lack
 * the file, so a checkout that has the revision costs no request.
 */
export function checkoutsOf(
  roots: Roots,
  version?: string,
): (() => Promise<Checkout | undefined>)[] {
  const { checkouts, host, revision } = roots;
  const wanted = revision ?? version;
  const revisions = revisionsOf(wanted ?? '');
  const names = (prefix: string): string[] => [
    ...(revision ? [revision] : []),
    ...(revisions.commit ? [revisions.commit] : []),
    // A module in a folder of its repository has that folder in its tags.
    ...[...new Set([prefix, ''])].flatMap((at) =>
      revisions.tags.map((tag) => `refs/tags/${at}${tag}`),
    ),
  ];
  const unproved = wanted
    ? `Leakscope cannot confirm that this code is version ${wanted}, ${MAY_HAVE_MOVED}`
    : `The snapshots give no version, ${MAY_HAVE_MOVED}`;

  async function inGit(folder: string): Promise<Checkout | undefined> {
    const prefix = wanted ? await repositoryPrefix(folder) : null;
    const found =
      prefix !== null && (await first(names(prefix), (name) => resolveCommit(folder, name)));
    if (!found) return undefined;
    const tree = gitTree(folder, found.commit, `the checkout at ${found.label}`);
    return checkout(tree, true, changedCaution(revisions));
  }

  async function onHost(at: Host): Promise<Checkout | undefined> {
    const found = await first(names(''), (name) =>
      at.resolveCommit(name.replace('refs/tags/', '')),
    );
    if (!found) return undefined;
    const tree = at.treeAt(found.commit, `${at.name} at ${found.label}`);
    return checkout(tree, true, changedCaution(revisions));
  }

  async function atHead(at: Host): Promise<Checkout | undefined> {
    const commit = await at.resolveCommit();
    if (!commit) return undefined;
    return checkout(at.treeAt(commit, `the default branch on ${at.name}`), false, unproved);
  }

  const atVersion = [
    ...checkouts.map((folder) => () => inGit(folder)),
    ...(host ? [() => onHost(host)] : []),
  ];
  const asTheyAre = [
    ...checkouts.map(
      (folder) => async () => checkout(folderTree(folder, 'the checkout'), false, unproved),
    ),
    ...(host ? [() => atHead(host)] : []),
  ];
  return [...atVersion, ...asTheyAre].map(once);
}

export function changedCaution({ changedBy }: Revisions): string | undefined {
  return changedBy && `The build also had ${changedBy}, ${MAY_HAVE_MOVED}`;
}

function checkout(tree: Tree, isAtVersion: boolean, caution?: string): Checkout {
  const modules = once(async () => {
    const found: GoMod[] = [];
    for (const folder of (await tree.moduleFolders?.()) ?? ['']) {
      const goMod = await readGoMod(tree, folder);
      if (goMod) found.push(goMod);
    }
    return found;
  });
  return { tree, isAtVersion, caution, modules };
}

async function first(
  names: string[],
  resolve: (name: string) => Promise<string | undefined>,
): Promise<{ commit: string; label: string } | undefined> {
  for (const name of new Set(names)) {
    const commit = await resolve(name);
    if (!commit) continue;
    const label = commit.startsWith(name)
      ? `commit ${name.slice(0, 12)}`
      : name.replace('refs/tags/', '');
    return { commit, label };
  }
  return undefined;
}

export function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

import type { Tree } from '../trees/tree';
import type { ModuleVersion } from './go-mod';

/** Where a frame's file may be. */
export interface FilePlace {
  tree: Tree;
  path: string;
  /** A sentence, where nothing proves that this is the revision that ran. */
  caution?: string;
}

/** Places that fit equally well. A search yields these, the best first. */
export type Search = AsyncGenerator<FilePlace[]>;

/** A repository on GitHub or GitLab. */
export interface Host {
  name: string;
  /** The commit of a tag or a hash, or with no name, of the default branch. */
  resolveCommit(name?: string): Promise<string | undefined>;
  treeAt(commit: string, name: string): Tree;
}

/** All that source may be read from. */
export interface Roots {
  /** Folders on this machine. */
  checkouts: string[];
  /** Stands in for the snapshots' version, and may be any name that git knows. */
  revision?: string;
  host?: Host;
  moduleCache: string;
  goRoots: string[];
  /** Gives no tree for a private module. Paths in a tree are as in the module cache. */
  proxy?: (module: ModuleVersion) => Tree | undefined;
}

/** What snapshots say of the program that they came from. */
export interface ProgramBuild {
  version?: string | null;
  goVersion?: string;
}

import { hashText, mixHash, type NameTable } from '../names';
import type { CallPaths } from './paths';

export const ROOT_HASH = 1;

/** From the hash of a path, the hash of that path with one more name. */
export type PathHasher = (hash: number, name: number) => number;

export function pathHasher(table: NameTable): PathHasher {
  const hashes = new Uint32Array(table.values.length);
  return (hash, name) => mixHash(hash, (hashes[name] ||= hashText(table.key(name))));
}

/** A hash keeps a link short, where the names of a deep path would run to kilobytes. */
export function nodeId(depth: number, hash: number): string {
  return depth === 0 ? '' : `${depth}-${hash.toString(36)}`;
}

/** The names that lead to a node and the paths through it, or undefined if none goes there. */
export function findZoom(
  paths: CallPaths,
  id: string,
  hashPath: PathHasher,
): { names: number[]; members: Uint32Array } | undefined {
  const { names, starts, depths, step } = paths;
  const [depthText, hashText] = id.split('-');
  const [depth, wanted] = [Number(depthText), parseInt(hashText, 36)];
  if (!Number.isInteger(depth) || depth < 1) return undefined;
  const members: number[] = [];
  let found: number[] | undefined;
  for (let path = 0; path < starts.length; path++) {
    if (depths[path] < depth) continue;
    const start = starts[path];
    if (found) {
      let level = depth - 1;
      while (level >= 0 && names[start + step * level] === found[level]) level--;
      if (level < 0) members.push(path);
      continue;
    }
    let hash = ROOT_HASH;
    for (let level = 0; level < depth; level++) hash = hashPath(hash, names[start + step * level]);
    if (hash !== wanted) continue;
    found = Array.from({ length: depth }, (_, level) => names[start + step * level]);
    members.push(path);
  }
  return found && { names: found, members: Uint32Array.from(members) };
}

import type { z } from 'zod';
import { byIndex } from '../filter';
import type { Frame } from '../model';
import type { CallPaths } from './paths';
import type { Matcher } from '../search';
import { addTo, measure, nothing, Splitter, type Branch, type Measures } from './tree-split';
import { findZoom, nodeId, pathHasher, ROOT_HASH } from './tree-zoom';
import type { flameTreeSchema, treeNodeSchema } from '../schemas/calls';

export type TreeNode = z.infer<typeof treeNodeSchema>;
export type FlameTree = z.infer<typeof flameTreeSchema>;

export interface TreeOptions {
  zoom?: string;
  search?: Matcher<Frame>;
  maxNodes?: number;
  /** Frames narrower than this share of the zoomed one are merged. */
  minShare?: number;
}

/** A branch that is wide enough to draw, waiting for its turn. */
interface Candidate {
  branch: Branch;
  parent: number;
  depth: number;
  hash: number;
  share: number;
}

/**
 * The tree below one node, cut to what can be drawn. Paths are split by name from the top down,
 * widest branch first, so most of a large profile is never read. At most `maxNodes` nodes are
 * frames, and each may have one more child that stands for those left out.
 */
export function flameTree(paths: CallPaths, options: TreeOptions = {}): FlameTree {
  const { maxNodes = 1000, minShare = 0.001, search } = options;
  const { frames, frameOf } = frameList(paths);
  const hashPath = pathHasher(paths.table);
  const all = paths.starts.map((_, path) => path);
  const zoom = options.zoom ? findZoom(paths, options.zoom, hashPath) : undefined;
  const matches = search && byIndex(paths.table.values, search);
  const lastMatches = matches && lastMatchDepths(paths, matches);
  const splitter = new Splitter(paths, lastMatches);

  const total = measure(paths, all);
  const top = zoom ? measure(paths, zoom.members) : total;
  const shareOf = ({ width, baseWidth }: Measures): number =>
    Math.max(width && width / top.width, baseWidth && baseWidth / top.baseWidth);
  const isWide = (measures: Measures): boolean => shareOf(measures) >= minShare;

  const trail = [{ name: -1, hash: ROOT_HASH }];
  for (const name of zoom?.names ?? []) {
    trail.push({ name, hash: hashPath(trail[trail.length - 1].hash, name) });
  }
  const first = trail.pop()!;
  const root = { ...top, name: first.name, members: zoom?.members ?? all, matched: false };
  const queue = [{ branch: root, parent: -1, depth: trail.length, hash: first.hash, share: 1 }];
  const nodes: TreeNode[] = [];
  const rests: TreeNode[] = [];

  while (queue.length > 0 && nodes.length < maxNodes) {
    const { branch, parent, depth, hash } = queue.pop()!;
    const { ending, wide, narrow } = splitter.split(branch.members, depth, isWide);
    const node = { ...newNode(nodeId(depth, hash), parent, branch), frame: frameOf(branch.name) };
    [node.self, node.baseSelf] = [ending.value, ending.base];
    if (branch.name >= 0 && matches?.(branch.name)) node.match = 'frame';
    const index = nodes.push(node) - 1;
    rests[index] = { ...newNode(node.id, index, narrow), merged: narrow.count };
    if (narrow.matched) rests[index].match = 'within';
    for (const child of wide) {
      const place = { parent: index, depth: depth + 1, hash: hashPath(hash, child.name) };
      enqueue(queue, { branch: child, share: shareOf(child), ...place });
    }
  }
  for (const { branch, parent } of queue) mergeInto(rests[parent], branch);

  return {
    nodes: nodes.concat(rests.filter(isWide)),
    trail: trail.map(({ name, hash }, depth) => ({
      id: nodeId(depth, hash),
      frame: frameOf(name),
    })),
    frames,
    total,
    matched:
      lastMatches &&
      measure(
        paths,
        all.filter((path) => lastMatches[path] >= 0),
      ),
    ...(options.zoom && !zoom && { zoomLost: true }),
  };
}

function newNode(id: string, parent: number, measures: Measures): TreeNode {
  const node = { id, parent, frame: -1, self: 0, baseSelf: 0, ...nothing() };
  addTo(node, measures);
  return node;
}

function mergeInto(rest: TreeNode, branch: Branch): void {
  addTo(rest, branch);
  rest.merged!++;
  if (branch.matched) rest.match = 'within';
}

/** Keeps the widest last. Of equals the earliest leaves first, so shallow frames beat deep ones. */
function enqueue(queue: Candidate[], candidate: Candidate): void {
  let [low, high] = [0, queue.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (queue[middle].share < candidate.share) low = middle + 1;
    else high = middle;
  }
  queue.splice(low, 0, candidate);
}

/** Numbers only the frames that the tree uses. */
function frameList({ table }: CallPaths): { frames: Frame[]; frameOf: (name: number) => number } {
  const frames: Frame[] = [];
  const indexes = new Map([[-1, -1]]);
  function frameOf(name: number): number {
    if (!indexes.has(name)) indexes.set(name, frames.push(table.values[name]) - 1);
    return indexes.get(name)!;
  }
  return { frames, frameOf };
}

/** For each path, the index of its deepest matching name, or -1. */
function lastMatchDepths(paths: CallPaths, matches: Matcher<number>): Int32Array {
  const { names, starts, depths, step } = paths;
  const found = new Int32Array(starts.length);
  for (let path = 0; path < starts.length; path++) {
    let level = depths[path] - 1;
    while (level >= 0 && !matches(names[starts[path] + step * level])) level--;
    found[path] = level;
  }
  return found;
}

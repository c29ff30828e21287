import type { Image } from '../image/image';
import type { Claims } from './claims';
import { containerVisitors } from './containers';
import { addGlobalRoots } from './global-roots';
import { addGoroutineRoots } from './goroutine-roots';
import { mapVisitor } from './maps';
import type { Path } from './paths';
import { addRuntimeRoots } from './runtime-roots';
import { untypedVisitors } from './untyped';
import { Walker } from './walker';

export interface Walk {
  /** Each comes after its parent. */
  paths: Path[];
  claims: Claims;
  danglingPointers: number;
}

/** Gives each reachable object to one path. It uses the image up, so call it once. */
export function walk(image: Image, onProgress: (bytes: number) => void): Walk {
  const walker = new Walker(image);
  addRuntimeRoots(walker);
  addGlobalRoots(walker);
  addGoroutineRoots(walker);
  const visitors = {
    map: mapVisitor(walker),
    ...containerVisitors(walker),
    ...untypedVisitors(walker),
  };
  walker.run(visitors, onProgress);
  walker.claims.spreadBypasses(walker.blocks);
  return {
    paths: walker.paths.all,
    claims: walker.claims,
    danglingPointers: walker.danglingPointers,
  };
}

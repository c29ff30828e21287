import type { Path } from './paths';

function before(a: Path, b: Path): boolean {
  return a.cost < b.cost || (a.cost === b.cost && a.id < b.id);
}

/** The paths that have work queued, as a binary heap with the cheapest on top. */
export class Schedule {
  private readonly paths: Path[] = [];

  add(path: Path): void {
    const { paths } = this;
    let at = paths.length;
    for (; at > 0 && before(path, paths[(at - 1) >> 1]); at = (at - 1) >> 1) {
      paths[at] = paths[(at - 1) >> 1];
    }
    paths[at] = path;
  }

  next(): Path | undefined {
    const { paths } = this;
    const [first, last] = [paths[0], paths.pop()];
    if (!last || paths.length === 0) return last;
    let at = 0;
    for (let child = 1; child < paths.length; at = child, child = 2 * at + 1) {
      if (child + 1 < paths.length && before(paths[child + 1], paths[child])) child++;
      if (!before(paths[child], last)) break;
      paths[at] = paths[child];
    }
    paths[at] = last;
    return first;
  }
}

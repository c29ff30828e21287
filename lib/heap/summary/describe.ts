import type { Container, ContainerKind, ElementKind, PathStep } from '@/lib/model/holders';
import { groupBy } from '@/lib/util/collections';
import { ANY, FUNC, type GoType } from '../types/go-type';
import type { Path } from '../walk/paths';
import { textOf } from '../walk/slots';

const MAX_LINKS_SHOWN = 3;
const BY_ROUTE: Partial<Record<string, ContainerKind>> = {
  map: 'map',
  slice: 'slice',
  channel: 'channel',
};

/** Most services hang off a handler in here, and the way down to it changes with the routes. */
const ROUTING_TREE = /\bhttp\.routingNode\b/;

export function keyOf(steps: PathStep[]): string {
  return textOf(steps.filter(({ kind }) => kind !== 'repeat'));
}

/** Puts paths into words. */
export class Describer {
  /** The ways round to each path that brought it objects, most used first. */
  private readonly links: Map<Path, Path[]>;
  private readonly known = new Map<Path, PathStep[]>();

  constructor(paths: Path[]) {
    const used = paths.filter(({ repeats }) => repeats > 0).sort((a, b) => b.repeats - a.repeats);
    this.links = groupBy(used, ({ owner }) => owner);
  }

  steps(path: Path): PathStep[] {
    if (path.parent && ROUTING_TREE.test(path.slot.type.name)) return this.steps(path.parent);
    let steps = this.known.get(path);
    if (!steps) {
      steps = path.parent ? [...this.steps(path.parent), ...path.slot.steps] : [];
      const links = this.linksTo(path);
      const shown = links.slice(0, MAX_LINKS_SHOWN).sort();
      if (links.length > MAX_LINKS_SHOWN) shown.push('…');
      if (shown.length > 0) steps.push({ kind: 'repeat', text: `(${shown.join('|')})*` });
      this.known.set(path, steps);
    }
    return steps;
  }

  containers(path: Path): Container[] {
    if (!path.parent) return [];
    const [outer, own] = [this.containers(path.parent), this.container(path)];
    return own ? [...outer, own] : outer;
  }

  private linksTo(path: Path): string[] {
    const texts = (this.links.get(path) ?? []).map((link) => {
      const steps: PathStep[] = [];
      for (let step = link; step !== path; step = step.parent!) steps.unshift(...step.slot.steps);
      return textOf(steps);
    });
    return [...new Set(texts)].filter(Boolean);
  }

  private container(path: Path): Container | undefined {
    const { slot } = path;
    const links = this.linksTo(path);
    let kind = slot.container ?? BY_ROUTE[slot.route];
    let [count, length] = [path.containers, path.length];
    if (!kind && links.length > 0) {
      const isList =
        links.filter((link) => !/prev/i.test(link)).length <= 1 && !links[0].includes('[');
      kind = isList ? 'list' : 'tree';
      length = path.objects;
      count = Math.max(
        1,
        length - this.links.get(path)!.reduce((sum, link) => sum + link.repeats, 0),
      );
    }
    if (!kind || count === 0 || ROUTING_TREE.test(slot.type.name)) return undefined;
    const element = elementOf(kind, slot.route === 'list' ? ANY : slot.type);
    return {
      kind,
      path: textOf(this.steps(path)),
      key: keyOf(this.steps(path)),
      count,
      length,
      capacity: kind === 'slice' || kind === 'channel' ? path.capacity : null,
      elementKind: elementKindOf(element),
      elementType: element?.name ?? '',
    };
  }
}

function elementOf(kind: ContainerKind, type: GoType): GoType | undefined {
  if (type === ANY || kind === 'sync.Map' || kind === 'sync.Pool') return ANY;
  if (kind === 'defers') return FUNC;
  if (type.kind === 'unsafe') return undefined;
  return type.kind === 'map' && type.element.size === 0 ? type.key : type.element;
}

function elementKindOf(type: GoType | undefined): ElementKind {
  if (!type || type.name === '?') return 'unknown';
  return type.kind === 'unsafe' ? 'pointer' : type.kind;
}

import flamegraph from 'd3-flame-graph';
import { select } from 'd3-selection';
import { formatCount, packagePrefix, shortFunction } from '@/lib/util/display';
import type { TreeNode } from '@/lib/profile/calls/tree';
import type { FlameView } from '@/lib/views/stacks';

export const ROW_HEIGHT = 19;
const CHARACTER_WIDTH = 5.8;

/** Which side's values set the widths. */
export type Widths = 'target' | 'base' | 'both';

export interface Cell {
  node: TreeNode;
  name: string;
  value: number;
  parent?: Cell;
  children: Cell[];
  element?: SVGGElement;
}

function widthOf(node: TreeNode, widths: Widths): number {
  return (widths === 'base' ? 0 : node.width) + (widths === 'target' ? 0 : node.baseWidth);
}

export function nodeLabel(
  tree: FlameView,
  node: Pick<TreeNode, 'frame' | 'merged'>,
  byLine: boolean,
): string {
  if (node.merged) return `${formatCount(node.merged)} smaller`;
  const frame = tree.frames[node.frame];
  if (!frame) return 'All';
  if (tree.labels) return tree.labels[node.frame];
  return shortFunction(frame.function) + (byLine && frame.line ? `:${frame.line}` : '');
}

/** The nodes that have a width, linked both ways. The first is the root. */
export function cellsOf(tree: FlameView, widths: Widths, byLine: boolean): Cell[] {
  const cells: (Cell | undefined)[] = [];
  for (const node of tree.nodes) {
    const [value, parent] = [widthOf(node, widths), cells[node.parent]];
    const cell = { node, value, parent, name: nodeLabel(tree, node, byLine), children: [] };
    const shown = value > 0 && (parent || node.parent < 0);
    if (shown) parent?.children.push(cell);
    cells.push(shown ? cell : undefined);
  }
  return cells.filter((cell) => cell !== undefined);
}

/** A narrow frame gives up its package, and then its receiver, before the function's own name. */
function fitted(name: string, pixels: number): string {
  const local = name.slice(packagePrefix(name).length);
  const forms = [name, local.replace(/^\(\*?(.+?)\)/, '$1')];
  const fitting = forms.find((form) => form.length * CHARACTER_WIDTH <= pixels - 8);
  return fitting ?? local.replace(/^\(.+?\)\./, '');
}

export function cellAt(target: EventTarget | null): Cell | undefined {
  const frame = (target as Element | null)?.closest?.('g.frame');
  return frame ? select<Element, { data: { cell: Cell } }>(frame).datum().data.cell : undefined;
}

/** The library's own tooltip writes names as HTML, and with none it adds a title to every frame. */
const NO_TOOLTIP = Object.assign(() => {}, { show() {}, hide() {} });

/** Draws the cells and gives each its element. Returns what removes them. */
export function draw(
  host: HTMLElement,
  cells: Cell[],
  width: number,
  rootOnTop: boolean,
): () => void {
  const levels = new Map<Cell | undefined, number>([[undefined, 0]]);
  for (const cell of cells) levels.set(cell, levels.get(cell.parent)! + 1);
  const chart = flamegraph()
    .width(width)
    .height(Math.max(...levels.values()) * ROW_HEIGHT)
    .cellHeight(ROW_HEIGHT)
    .inverted(rootOnTop)
    .transitionDuration(0)
    .tooltip(NO_TOOLTIP);
  // The library sets labels a tick later from `name`, so each is fitted on a copy.
  const sized = (cell: Cell): object => ({
    cell,
    name: fitted(cell.name, (width * cell.value) / cells[0].value),
    value: cell.value,
    children: cell.children.map(sized),
  });
  select(host)
    .datum(sized(cells[0]))
    .call(chart)
    .selectAll<SVGGElement, { data: { cell: Cell; name: string } }>('g.frame')
    // Zooming is the page's to do, since it fetches detail and changes the address.
    .on('click mouseover mouseout', null)
    .each(function ({ data }) {
      data.cell.element = this;
      // Left to the library, frames would be blank until its transitions ran.
      this.firstElementChild!.setAttribute('width', this.getAttribute('width')!);
      this.querySelector('div')!.textContent = data.name;
    });
  return () => void chart.destroy();
}

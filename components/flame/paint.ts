import type { Frame } from '@/lib/profile/model';
import { hashText, isFunction } from '@/lib/profile/names';
import { originOf } from '@/lib/profile/origin';
import { OwnCode } from '@/lib/profile/own-code';
import type { TreeNode } from '@/lib/profile/calls/tree';
import type { FlameView } from '@/lib/views/stacks';
import type { Cell } from './draw';

export interface Paint {
  color: 'package' | 'growth';
  searching: boolean;
  /** The chosen function. */
  fn: string;
}

/** Own code is warm and dependencies are cool. Within each, the package picks the hue. */
const HUES = { own: [35, 65], dependency: [165, 130], native: [300, 50] };

function packageLook(frame: Frame | undefined): { tone: string; amount: number } {
  if (!frame) return { tone: 'plain', amount: 0 };
  const { origin, package: path } = originOf(frame);
  const hash = hashText(path || frame.file) / 2 ** 32;
  if (origin === 'runtime' || origin === 'stdlib') return { tone: origin, amount: hash };
  // A zoomed tree often lacks `main`, and code must not change colour for that.
  const tone = origin === 'unknown' ? 'own' : origin;
  return { tone, amount: HUES[tone][0] + HUES[tone][1] * hash };
}

/** A holder's frame is named by its whole path. Paths from globals are warm, and from stacks cool. */
function rootLook(frame: Frame | undefined): { tone: string; amount: number } {
  if (!frame) return { tone: 'plain', amount: 0 };
  const root = /^(?:[^[(: ]*\/)?\w+(?:\.\w+| [^ :]+)?/.exec(frame.function)?.[0] ?? '';
  const hash = hashText(root) / 2 ** 32;
  if (/^(?:runtime\b|(?:timers|finalizers|cleanups)$)/.test(root))
    return { tone: 'runtime', amount: hash };
  const tone = root.startsWith('goroutine ') ? 'dependency' : 'own';
  return { tone, amount: HUES[tone][0] + HUES[tone][1] * hash };
}

/** The root of the relative change, so that a few percent shows and doubling is not the limit. */
function growthLook({ value, base }: TreeNode): { tone: string; amount: number } {
  const share = (value - base) / (Math.max(Math.abs(value), Math.abs(base)) || 1);
  if (Math.abs(share) < 1e-6) return { tone: 'plain', amount: 0 };
  return { tone: share > 0 ? 'grew' : 'shrank', amount: Math.min(1, Math.sqrt(Math.abs(share))) };
}

/** The style sheet turns these marks into colours, so a change of theme needs no redraw. */
export function paint(tree: FlameView, cells: Cell[], { color, searching, fn }: Paint): void {
  const isChosen = isFunction(fn);
  const ownCode = new OwnCode(tree.frames);
  const look: typeof packageLook = tree.labels
    ? rootLook
    : (frame) => packageLook(frame && ownCode.settle(frame));
  for (const { node, element } of cells) {
    if (!element) continue;
    const frame = tree.frames[node.frame];
    const { tone, amount } = color === 'growth' ? growthLook(node) : look(frame);
    element.dataset.tone = tone;
    element.dataset.search = searching ? (node.match ?? 'miss') : '';
    element.toggleAttribute('data-chosen', !!frame && isChosen(frame));
    element.toggleAttribute('data-merged', !!node.merged);
    element.style.setProperty('--amount', amount.toFixed(3));
  }
}

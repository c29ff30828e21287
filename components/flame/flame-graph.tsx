'use client';

import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'react';
import type { KeyboardEvent, ReactNode } from 'react';
import type { TreeNode } from '@/lib/profile/calls/tree';
import type { FlameView } from '@/lib/views/stacks';
import { cellAt, cellsOf, draw, type Cell, type Widths } from './draw';
import styles from './flame.module.css';
import { FrameTip } from './frame-tip';
import { paint, type Paint } from './paint';

interface FlameGraphProps extends Paint {
  label: string;
  tree: FlameView;
  widths: Widths;
  byLine: boolean;
  rootOnTop: boolean;
  /** What the tooltip calls the two sides, when there are two. */
  sideNames?: [base: string, target: string];
  onChoose: (node: TreeNode) => void;
  onZoomOut: () => void;
}

interface Pointer {
  cell: Cell;
  x: number;
  y: number;
}

function neighbour(cell: Cell, key: string, rootOnTop: boolean): Cell | undefined {
  if (key === (rootOnTop ? 'ArrowDown' : 'ArrowUp')) return cell.children[0];
  if (key === (rootOnTop ? 'ArrowUp' : 'ArrowDown')) return cell.parent;
  const siblings = cell.parent?.children ?? [];
  return siblings[siblings.indexOf(cell) + (key === 'ArrowRight' ? 1 : -1)];
}

/** Scrolls the graph, and never the page, to the first frame of the chosen function. */
function revealChosen(host: HTMLElement): void {
  const scroller = host.closest('[data-scroller]');
  const frame = host.querySelector('[data-chosen]')?.getBoundingClientRect();
  if (!scroller || !frame) return;
  const pane = scroller.getBoundingClientRect();
  if (frame.top >= pane.top && frame.bottom <= pane.bottom) return;
  scroller.scrollTop += frame.top - pane.top - pane.height / 2;
}

export function FlameGraph(props: FlameGraphProps): ReactNode {
  const { label, tree, widths, byLine, rootOnTop, color, searching, fn, onChoose } = props;
  const host = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  const [pointed, setPointer] = useState<Pointer | null>(null);
  const cells = useMemo(() => cellsOf(tree, widths, byLine), [tree, widths, byLine]);
  const pointer = pointed && cells.includes(pointed.cell) ? pointed : null;

  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(Math.floor(entry.contentRect.width)));
    observer.observe(host.current!);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    if (width === 0 || cells.length === 0) return;
    const remove = draw(host.current!, cells, width, rootOnTop);
    const scroller = host.current!.closest('[data-scroller]');
    scroller?.scrollTo({ top: rootOnTop ? 0 : scroller.scrollHeight });
    return remove;
  }, [cells, width, rootOnTop]);
  useLayoutEffect(
    () => paint(tree, cells, { color, searching, fn }),
    [tree, cells, width, rootOnTop, color, searching, fn],
  );
  useLayoutEffect(() => revealChosen(host.current!), [cells, width, rootOnTop, fn]);
  const cursor = pointer?.cell;
  useLayoutEffect(() => {
    const element = cursor?.element;
    element?.setAttribute('data-cursor', '');
    return () => element?.removeAttribute('data-cursor');
  }, [cursor]);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.altKey || event.metaKey || event.ctrlKey) return;
    if (event.key.startsWith('Arrow')) {
      const cell = neighbour(cursor ?? cells[0], event.key, rootOnTop) ?? cursor ?? cells[0];
      cell.element!.scrollIntoView({ block: 'nearest' });
      const { left, bottom } = cell.element!.getBoundingClientRect();
      setPointer({ cell, x: left, y: bottom - 8 });
    } else if (event.key === 'Enter' && cursor) onChoose(cursor.node);
    else if (event.key === 'Escape' || event.key === 'Backspace') props.onZoomOut();
    else return;
    event.preventDefault();
  }

  return (
    <>
      <div
        ref={host}
        className={styles.graph}
        role="application"
        aria-label={`${label}. Arrow keys move, Enter zooms in, Escape zooms out.`}
        tabIndex={0}
        onKeyDown={cells.length > 0 ? onKeyDown : undefined}
        onBlur={() => setPointer(null)}
        onPointerLeave={() => setPointer(null)}
        onPointerMove={({ target, clientX: x, clientY: y, pointerType }) => {
          const cell = pointerType === 'touch' ? undefined : cellAt(target);
          setPointer(cell ? { cell, x, y } : null);
        }}
        onClick={({ target }) => {
          const cell = cellAt(target);
          if (cell) onChoose(cell.node);
        }}
      />
      {cells.length === 0 && <p className={styles.absent}>Not on this side.</p>}
      <div role="status">
        {pointer && (
          <FrameTip {...pointer} tree={tree} byLine={byLine} sideNames={props.sideNames} />
        )}
      </div>
    </>
  );
}

'use client';

import { createContext, useContext, useMemo, useState, type ReactNode } from 'react';
import type { ChartMark, ChartSeries, Span } from './series';

export interface ChartPoint {
  at: number;
  source: ChartSeries['source'];
}

/** What the charts of one page have in common. */
export interface Shared {
  span: Span;
  marks: ChartMark[];
  /** Times count from the start of a recording, and are no dates. */
  isElapsed?: boolean;
  /** A click, or Enter. `pick` is set with Shift, or for Space. */
  onPoint: (point: ChartPoint, pick: boolean) => void;
  /** The times of the snapshots that are picked for comparing. */
  picked?: number[];
  selection?: Span | null;
  onSelect?: (selection: Span | null) => void;
}

interface Pointing {
  cursor: number | null;
  setCursor: (at: number | null) => void;
  /** The selection while it is being dragged. */
  draft: Span | null;
  setDraft: (draft: Span | null) => void;
}

const SharedContext = createContext<Shared | null>(null);
const PointingContext = createContext<Pointing | null>(null);

/** Two contexts, so that moving the cursor does not draw the plots again. */
export function ChartGroup({ children, ...shared }: Shared & { children: ReactNode }): ReactNode {
  return (
    <SharedContext value={shared}>
      <PointingProvider>{children}</PointingProvider>
    </SharedContext>
  );
}

/** The chart of one instance leaves out the events of the others. */
export function InstanceMarks(props: { instance?: string; children: ReactNode }): ReactNode {
  const { instance, children } = props;
  const shared = useShared();
  const marks = shared.marks.filter(
    (mark) => instance === undefined || (mark.instance ?? instance) === instance,
  );
  return <SharedContext value={{ ...shared, marks }}>{children}</SharedContext>;
}

function PointingProvider({ children }: { children: ReactNode }): ReactNode {
  const [cursor, setCursor] = useState<number | null>(null);
  const [draft, setDraft] = useState<Span | null>(null);
  const pointing = useMemo(() => ({ cursor, setCursor, draft, setDraft }), [cursor, draft]);
  return <PointingContext value={pointing}>{children}</PointingContext>;
}

function required<T>(value: T | null): T {
  if (!value) throw new Error('A chart needs a ChartGroup');
  return value;
}

export function useShared(): Shared {
  return required(useContext(SharedContext));
}

export function usePointing(): Pointing {
  return required(useContext(PointingContext));
}

'use client';

import { useRef, useState, type ComponentProps, type KeyboardEvent, type MouseEvent } from 'react';
import { usePointing, useShared } from './chart-group';
import { sampleAt, timeAfter, type ChartSample, type ChartSeries, type Span } from './series';

export interface HoveredPoint {
  series: ChartSeries;
  sample: ChartSample;
}

interface ChartInput {
  /** Every series' sample at the cursor. */
  readings: HoveredPoint[];
  /** The one that a click would open. Only the chart that is being used has one. */
  active: HoveredPoint | undefined;
  isInUse: boolean;
  handlers: ComponentProps<'div'>;
}

/** The share of the chart's width within which a lone sample counts as under the cursor. */
const REACH = 0.03;
const SHORTEST_DRAG_PX = 6;
const STEPS: Partial<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -Infinity,
  End: Infinity,
};

function between(a: number, b: number): Span {
  return { from: Math.round(Math.min(a, b)), to: Math.round(Math.max(a, b)) };
}

/** How far `value` is from the sample's line, or from its band in a stack. */
function distance({ sample: { base, value } }: HoveredPoint, wanted: number): number {
  const top = (base ?? 0) + (value ?? 0);
  return Math.max(wanted - top, (base ?? top) - wanted, 0);
}

/** Turns the pointer and the keyboard into a cursor, a selection and opened points. */
export function useChartInput(series: ChartSeries[], top: number): ChartInput {
  const { span, selection, onPoint, onSelect } = useShared();
  const { cursor, setCursor, draft, setDraft } = usePointing();
  const [activeKey, setActiveKey] = useState<string | null>(null);
  const press = useRef<{ x: number; at: number; opens: boolean } | null>(null);
  const anchor = useRef<number | null>(null);

  const readingsAt = (at: number): HoveredPoint[] =>
    series.flatMap((one) => {
      const sample = sampleAt(one, at, (span.to - span.from) * REACH);
      return sample ? { series: one, sample } : [];
    });
  const readings = cursor === null ? [] : readingsAt(cursor);
  const isInUse = activeKey !== null && cursor !== null;
  const active = isInUse ? readings.find((each) => each.series.key === activeKey) : undefined;

  function locate(event: MouseEvent): { at: number; nearest: HoveredPoint | undefined } {
    const box = event.currentTarget.getBoundingClientRect();
    const share = Math.max(0, Math.min(1, (event.clientX - box.left) / box.width));
    const at = span.from + share * (span.to - span.from);
    const value = (top * (box.bottom - event.clientY)) / box.height;
    return {
      at,
      nearest: readingsAt(at).sort((a, b) => distance(a, value) - distance(b, value))[0],
    };
  }

  function follow(event: MouseEvent): void {
    const { at, nearest } = locate(event);
    setCursor(nearest?.sample.at ?? at);
    setActiveKey(nearest?.series.key ?? '');
    const start = press.current;
    if (start && onSelect && (draft || Math.abs(event.clientX - start.x) >= SHORTEST_DRAG_PX)) {
      setDraft(between(start.at, at));
    }
  }

  function leave(): void {
    press.current = null;
    setDraft(null);
    setCursor(null);
    setActiveKey(null);
  }

  function open(reading: HoveredPoint | undefined, pick: boolean): void {
    if (reading) onPoint({ at: reading.sample.at, source: reading.series.source }, pick);
  }

  function move(steps: number, extend: boolean): void {
    const current = series.find(({ key }) => key === activeKey) ?? series[0];
    const start = cursor ?? span.to;
    const at = timeAfter(current, start, steps) ?? start;
    anchor.current = extend ? (anchor.current ?? start) : null;
    setActiveKey(current.key);
    setCursor(at);
    if (anchor.current !== null && onSelect) setDraft(between(anchor.current, at));
  }

  function switchSeries(by: number): void {
    const index = series.findIndex(({ key }) => key === activeKey);
    const next = series[(index + by + series.length) % series.length];
    setActiveKey(next.key);
    setCursor(timeAfter(next, cursor ?? span.to, 0) ?? null);
  }

  function finishDrag(): void {
    if (draft && draft.to > draft.from) onSelect?.(draft);
    anchor.current = null;
    setDraft(null);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const { key, shiftKey, altKey, ctrlKey, metaKey } = event;
    if (altKey || ctrlKey || metaKey) return;
    const steps = STEPS[key];
    if (steps) move(steps, shiftKey);
    else if (key === 'ArrowUp' || key === 'ArrowDown') switchSeries(key === 'ArrowUp' ? 1 : -1);
    else if (key === 'Enter' || key === ' ') open(active, key === ' ' || shiftKey);
    else if (key === 'Escape' && selection) onSelect?.(null);
    else return;
    event.preventDefault();
  }

  const handlers: ComponentProps<'div'> = {
    onKeyDown,
    onKeyUp: ({ key }) => key === 'Shift' && anchor.current !== null && finishDrag(),
    onFocus: ({ currentTarget }) => currentTarget.matches(':focus-visible') && move(0, false),
    onBlur: () => !press.current && leave(),
    onPointerMove: follow,
    onPointerCancel: leave,
    onPointerLeave: ({ pointerType }) => pointerType !== 'touch' && leave(),
    onPointerDown(event) {
      if (event.button !== 0) return;
      const { at, nearest } = locate(event);
      // A finger cannot hover, so its first tap on a point only shows the values.
      const opens = event.pointerType !== 'touch' || nearest?.sample === active?.sample;
      press.current = { x: event.clientX, at, opens };
      event.currentTarget.setPointerCapture(event.pointerId);
      follow(event);
    },
    onPointerUp(event) {
      if (draft) finishDrag();
      else if (press.current?.opens) open(locate(event).nearest, event.shiftKey);
      press.current = null;
    },
  };
  return { readings, active, isInUse, handlers };
}

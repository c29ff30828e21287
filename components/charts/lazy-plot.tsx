'use client';

import { useEffect, useState, startTransition, type ReactNode } from 'react';
import type * as PlotModule from './plot';

/** The chart library is a third of a page's scripts, and the page starts without it. */
function loadPlot(): Promise<typeof PlotModule> {
  return import('./plot');
}

/** A plot that is drawn after the page's text, so that the verdict never waits for it. */
export function LazyPlot(props: PlotModule.PlotProps): ReactNode {
  const [loaded, setLoaded] = useState<typeof PlotModule | Error>();
  useEffect(() => {
    loadPlot().then((module) => startTransition(() => setLoaded(module)), setLoaded);
  }, []);
  if (loaded instanceof Error) return 'The chart could not be loaded. Reload the page.';
  return loaded && <loaded.Plot {...props} />;
}

// It loads while the page waits for its data. A failure shows where a plot would be.
if (typeof window !== 'undefined') loadPlot().catch(() => undefined);

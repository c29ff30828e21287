'use client';

import { ListFilter } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Button } from '@/components/ui/button';
import { classes } from '@/components/ui/classes';
import { Checkbox, Segmented, Select } from '@/components/ui/fields';
import { typeLabel } from '@/components/view/type-label';
import { Toolbar } from '@/components/view/toolbar';
import { useViewedData, useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import { foldsRuntime, typeOf } from '@/lib/views/settings';
import { FilterDialog } from './filter-dialog';
import { FlamePanel } from './flame-panel';
import { FunctionDrawer } from './function-drawer';
import { TopTable } from './top-table';

const GRANULARITIES = [
  { value: 'function', label: 'Functions' },
  { value: 'line', label: 'Lines' },
] as const;
const COMPARISONS = [
  { value: 'difference', label: 'Difference' },
  { value: 'change', label: 'Change only' },
  { value: 'sides', label: 'Side by side' },
] as const;

export function FlameTab(): ReactNode {
  const { about } = useViewedData();
  const [view, setView] = useView();
  const [filtering, setFiltering] = useState(false);
  return (
    <>
      <Toolbar>
        <TypeSelect />
        <Segmented
          label="Count by"
          value={view.by}
          options={GRANULARITIES}
          onChange={(by) => setView({ by, zoom: null })}
        />
        <ComparisonChoice />
        <Button icon={<ListFilter />} onClick={() => setFiltering(true)}>
          Filter…
        </Button>
        <Checkbox
          label="Fold runtime"
          title="Hide Go runtime frames, and add their values to their callers"
          checked={foldsRuntime(view, about)}
          onChange={(fold) => setView({ fold, zoom: null })}
        />
        {about.base && (
          <Checkbox
            label="Normalise"
            title="Scale the base to the target's total, to compare shares"
            checked={view.normalize}
            onChange={(normalize) => setView({ normalize })}
          />
        )}
      </Toolbar>
      <div className={classes(layout.split, about.base && view.show === 'sides' && layout.stacked)}>
        <TopTable />
        <FlamePanel />
      </div>
      {view.fn && <FunctionDrawer />}
      {filtering && <FilterDialog onClose={() => setFiltering(false)} />}
    </>
  );
}

export function TypeSelect(): ReactNode {
  const { about } = useViewedData();
  const [view, setView] = useView();
  return (
    about.types.length > 1 && (
      <Select
        aria-label="Sample type"
        value={typeOf(view, about)}
        options={about.types.map(({ type }) => ({ value: type, label: typeLabel(type) }))}
        onChange={(type) => setView({ type })}
      />
    )
  );
}

export function ComparisonChoice(): ReactNode {
  const { about } = useViewedData();
  const [view, setView] = useView();
  return (
    about.base && (
      <Segmented
        label="Comparison"
        value={view.show}
        options={COMPARISONS}
        onChange={(show) => setView({ show })}
      />
    )
  );
}

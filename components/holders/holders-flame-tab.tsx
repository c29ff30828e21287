'use client';

import type { ReactNode } from 'react';
import { FlamePanel } from '@/components/flame/flame-panel';
import { ComparisonChoice, TypeSelect } from '@/components/flame/flame-tab';
import { Button } from '@/components/ui/button';
import { classes } from '@/components/ui/classes';
import { Toolbar } from '@/components/view/toolbar';
import { useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import { briefPath } from '@/lib/holders/words';
import styles from './holders.module.css';

export function HoldersFlameTab(): ReactNode {
  const [{ fn: path }, setView] = useView();
  const lead = path ? (
    <>
      <span className="truncate mono" title={path}>
        {briefPath(path)}
      </span>
      <Button
        small
        onClick={() => setView({ tab: 'holders', table: null, key: null, search: path })}
      >
        List what it holds
      </Button>
    </>
  ) : (
    <span className="muted">Each row is one step further from a global or a goroutine.</span>
  );
  return (
    <>
      <Toolbar>
        <TypeSelect />
        <ComparisonChoice />
      </Toolbar>
      <div className={classes(layout.split, styles.whole)}>
        <FlamePanel lead={lead} />
      </div>
    </>
  );
}

'use client';

import type { ReactNode } from 'react';
import { FunctionName } from '@/components/source/function-name';
import { StackTrace } from '@/components/source/stack-trace';
import { Change } from '@/components/view/parts';
import { useSource, useViewedData } from '@/components/view/view-state';
import { changeOf, type HolderAmounts } from '@/lib/holders/rows';
import { frameKey } from '@/lib/profile/model';
import { formatBytes, plural } from '@/lib/util/display';
import type { HolderView } from '@/lib/views/schemas/holders';
import styles from './holders.module.css';

export function Size({ amounts }: { amounts: HolderAmounts }): ReactNode {
  const { about } = useViewedData();
  return (
    <span className="number">
      {formatBytes(amounts.bytes)}
      {about.base && (
        <>
          {' '}
          (<Change value={changeOf(amounts)} unit="bytes" />)
        </>
      )}
    </span>
  );
}

export function AllocationStacks({ data }: { data: HolderView }): ReactNode {
  const { stacks, stackCount, sampleRate } = data;
  const source = useSource();
  const isSampled = sampleRate > 1;
  if (stacks.length === 0) {
    const why =
      sampleRate === 0
        ? 'The capture has no allocation stacks.'
        : "Go's profiler sampled none of these objects, so where they were allocated is not known.";
    return <p className="muted">{why}</p>;
  }
  return (
    <>
      <h3>Where it was allocated</h3>
      <div>
        {stacks.map((row, i) => (
          <details key={row.stack.map(frameKey).join()} open={i === 0} className={styles.stack}>
            <summary>
              <span className={styles.line}>
                <span className="wrap">
                  <FunctionName name={row.site.function} />
                  {isSampled && <span className="muted"> {plural(row.samples, 'sample')}</span>}
                </span>
                <Size amounts={row} />
              </span>
            </summary>
            <StackTrace frames={row.stack} highlight={row.site} {...source} />
          </details>
        ))}
      </div>
      {stackCount > stacks.length && (
        <p className="muted">And {plural(stackCount - stacks.length, 'more stack')}.</p>
      )}
      {isSampled && (
        <p className="muted">
          The total size is exact. The share of each stack is estimated from one sample every{' '}
          {formatBytes(sampleRate)}, so a stack with 4 samples can be off by half.
        </p>
      )}
    </>
  );
}

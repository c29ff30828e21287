'use client';

import type { ReactNode } from 'react';
import { classes } from '@/components/ui/classes';
import { CopyButton } from '@/components/ui/copy-button';
import type { Frame } from '@/lib/profile/model';
import { originOf } from '@/lib/profile/origin';
import { linkMayHaveMoved, sourceUrl } from '@/lib/views/source-url';
import { FunctionName } from './function-name';
import { MAY_HAVE_MOVED, SourceLink, useService, type SourceProps } from './source-link';
import styles from './source.module.css';

interface StackTraceProps extends SourceProps {
  /** Leaf first. */
  frames: Frame[];
  /** The line to mark. */
  highlight?: Frame | null;
  creator?: Frame;
}

function asText(frames: Frame[], creator?: Frame): string {
  const lines = (frame: Frame): string => `${frame.function}\n\t${frame.file}:${frame.line}\n`;
  return frames.map(lines).join('') + (creator ? `created by ${lines(creator)}` : '');
}

/** The service's own frames stand out, and the runtime's and standard library's recede. */
export function StackTrace({ frames, highlight, creator, ...source }: StackTraceProps): ReactNode {
  const all = creator ? [...frames, creator] : frames;
  const marked = all.findIndex(
    (frame) => frame.function === highlight?.function && frame.line === highlight.line,
  );
  const context = { ...source, template: useService(source.service)?.sourceTemplate };
  const hasLooseLink = all.some(
    (frame) => sourceUrl(frame, context) && linkMayHaveMoved(frame, context),
  );
  return (
    <div className={styles.stack}>
      <ol aria-label="Stack, innermost call first">
        {all.map((frame, index) => (
          <li
            key={index}
            className={classes(styles[originOf(frame).origin], index === marked && styles.marked)}
          >
            <span className="wrap">
              {index === frames.length && <span className={styles.creator}>created by </span>}
              <FunctionName name={frame.function} />
            </span>
            <SourceLink frame={frame} {...source} />
          </li>
        ))}
      </ol>
      <CopyButton small iconOnly label="Copy the stack" text={() => asText(frames, creator)} />
      {hasLooseLink && <p className={styles.footnote}>* {MAY_HAVE_MOVED}</p>}
    </div>
  );
}

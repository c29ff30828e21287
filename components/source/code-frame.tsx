import type { ReactNode, Ref } from 'react';
import type { ColorSpan } from '@/lib/model/source';
import styles from './code.module.css';

/** A table of numbered lines, under the name of its file and where that was read. */
export function CodeFrame(props: {
  file: string;
  from?: string;
  scroller?: Ref<HTMLDivElement>;
  children: ReactNode;
}): ReactNode {
  const { file, from, scroller, children } = props;
  return (
    <figure className={styles.block}>
      <figcaption>
        <span className="mono">{file}</span>
        {from && <span className="muted">from {from}</span>}
      </figcaption>
      <div
        ref={scroller}
        role="group"
        aria-label={`Lines of ${file}`}
        tabIndex={0}
        className={styles.scroller}
      >
        <table className={styles.lines}>{children}</table>
      </div>
    </figure>
  );
}

export function ColoredText({
  text,
  colors = [],
}: {
  text: string;
  colors?: ColorSpan[];
}): ReactNode {
  return (
    <>
      {colors.flatMap(([from, to, kind], i) => [
        text.slice(colors[i - 1]?.[1] ?? 0, from),
        <span key={from} className={styles[kind]}>
          {text.slice(from, to)}
        </span>,
      ])}
      {text.slice(colors.at(-1)?.[1] ?? 0)}
    </>
  );
}

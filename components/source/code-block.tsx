import { Fragment, type ReactNode } from 'react';
import { followsSkip, type SourceBlock } from '@/lib/model/source-blocks';
import { CodeFrame, ColoredText } from './code-frame';
import styles from './code.module.css';

export function CodeBlock({ block }: { block: SourceBlock }): ReactNode {
  const { file, from, lines, colors, marks } = block;
  return (
    <CodeFrame file={file} from={from}>
      <tbody>
        {lines.map(({ number, text }, i) => {
          const mark = marks.find(({ line }) => line === number);
          const tone = mark && (mark.isSite ? styles.site : styles.marked);
          return (
            <Fragment key={number}>
              {followsSkip(block, i) && (
                <tr className={styles.skip}>
                  <td>⋯</td>
                  <td />
                </tr>
              )}
              <tr aria-current={mark?.isSite || undefined} className={tone}>
                <th scope="row">{number}</th>
                <td className={styles.text}>
                  <ColoredText text={text} colors={colors?.[i]} />
                  {mark?.label && <span className={styles.label}>← {mark.label}</span>}
                </td>
              </tr>
              {mark?.label === '' && (
                <tr className={tone}>
                  <td />
                  <td className={styles.fact}>{mark.facts.join(' ').replaceAll('`', '')}</td>
                </tr>
              )}
            </Fragment>
          );
        })}
      </tbody>
    </CodeFrame>
  );
}

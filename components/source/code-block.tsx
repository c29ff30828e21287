import type { ReactNode } from 'react';
import type { SourceBlock } from '@/lib/model/source-blocks';
import { CodeFrame, ColoredText } from './code-frame';
import styles from './code.module.css';

export function CodeBlock({ block }: { block: SourceBlock }): ReactNode {
  const { file, from, lines, colors, marks } = block;
  return (
    <CodeFrame file={file} from={from}>
      <tbody>
        {lines.map(({ number, text }, i) => {
          const mark = marks.find(({ line }) => line === number);
          return (
            <tr
              key={number}
              aria-current={mark?.isSite || undefined}
              className={mark && (mark.isSite ? styles.site : styles.marked)}
            >
              <th scope="row">{number}</th>
              <td className={styles.text}>
                <ColoredText text={text} colors={colors?.[i]} />
                {mark?.label && <span className={styles.label}>← {mark.label}</span>}
              </td>
            </tr>
          );
        })}
      </tbody>
    </CodeFrame>
  );
}

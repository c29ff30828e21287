import type { ReactNode } from 'react';
import { Change } from '@/components/view/parts';
import { formatPercent, formatValue, plural, shortLocation } from '@/lib/util/display';
import type { FlameView } from '@/lib/views/stacks';
import type { Cell } from './draw';
import styles from './flame.module.css';

const WIDTH = 440;
const LONGEST_NAME = 300;

interface FrameTipProps {
  cell: Cell;
  x: number;
  y: number;
  tree: FlameView;
  byLine: boolean;
  sideNames?: [base: string, target: string];
}

export function FrameTip({
  cell: { node },
  x,
  y,
  tree,
  byLine,
  sideNames,
}: FrameTipProps): ReactNode {
  const frame = tree.frames[node.frame];
  const name = node.merged
    ? `${plural(node.merged, 'frame')} too narrow to draw`
    : (frame?.function ?? 'All');
  const amount = (value: number, whole: number): string =>
    `${formatValue(value, tree.unit)} (${formatPercent(whole && value / whole)})`;
  const target = amount(node.value, tree.total.width);
  const rows: [string, ReactNode][] = sideNames
    ? [
        [sideNames[0], amount(node.base, tree.total.baseWidth)],
        [sideNames[1], target],
        ['Change', <Change key="change" value={node.value - node.base} unit={tree.unit} />],
      ]
    : [
        ['Total', target],
        ['Self', amount(node.self, tree.total.width)],
      ];
  const place = {
    left: Math.max(8, Math.min(x + 12, innerWidth - WIDTH - 24)),
    ...(y > innerHeight - 200 ? { bottom: innerHeight - y + 16 } : { top: y + 18 }),
  };
  return (
    <div className={styles.tip} style={place}>
      <div className="mono wrap">
        {name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name}
      </div>
      {frame?.file && (
        <div className="mono muted wrap">
          {shortLocation({ ...frame, line: byLine ? frame.line : 0 })}
        </div>
      )}
      <dl>
        {rows.map(([label, value]) => (
          <div key={label}>
            <dt className="muted">{label}</dt>
            <dd className="number">{value}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

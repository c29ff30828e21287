import { ChevronRight } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import type { FlameView } from '@/lib/views/stacks';
import { nodeLabel } from './draw';
import styles from './flame.module.css';

const NEAREST = 3;

/** The root and the nearest frames. Those between are one button, which goes to the deepest. */
export function Breadcrumbs(props: {
  tree: FlameView;
  byLine: boolean;
  onZoom: (id: string) => void;
}): ReactNode {
  const { tree, byLine, onZoom } = props;
  const path = [...tree.trail, tree.nodes[0]];
  const elided = path.length - NEAREST - 1;
  return (
    <nav aria-label="Zoom" className={styles.breadcrumbs}>
      {path.map((node, depth) => {
        if (depth > 0 && depth < elided) return null;
        const label = nodeLabel(tree, node, byLine);
        return (
          <Fragment key={node.id}>
            {depth > 0 && <ChevronRight />}
            <button
              type="button"
              title={tree.frames[node.frame]?.function}
              aria-current={depth === path.length - 1 ? 'location' : undefined}
              onClick={() => onZoom(node.id)}
            >
              {depth === elided && elided > 1 ? `${elided} more` : label}
            </button>
          </Fragment>
        );
      })}
    </nav>
  );
}

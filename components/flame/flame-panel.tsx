'use client';

import type { ReactNode } from 'react';
import { Badge, Notice } from '@/components/ui/badge';
import { Segmented, Select } from '@/components/ui/fields';
import { Card } from '@/components/ui/page';
import { Time } from '@/components/ui/time';
import { typeLabel } from '@/components/view/type-label';
import { Answer, Change, NoMatch } from '@/components/view/parts';
import { useViewApi } from '@/components/view/use-view-api';
import { useViewedData, useView } from '@/components/view/view-state';
import layout from '@/components/view/view.module.css';
import { formatPercent, formatValue } from '@/lib/util/display';
import { linkableName } from '@/lib/profile/names';
import type { TreeNode } from '@/lib/profile/calls/tree';
import type { About } from '@/lib/views/about';
import { stacksQuery, typeOf, type ViewState } from '@/lib/views/settings';
import type { FlameView } from '@/lib/views/stacks';
import { Breadcrumbs } from './breadcrumbs';
import styles from './flame.module.css';
import { FlameGraph } from './flame-graph';
import { Legend } from './legend';

const TREES = [
  { value: 'calls', label: 'Top down' },
  { value: 'inverted', label: 'Inverted' },
  { value: 'callers', label: 'Callers' },
  { value: 'callees', label: 'Callees' },
] as const;
const SHAPES = [
  { value: 'icicle', label: 'Icicle' },
  { value: 'flame', label: 'Flame' },
] as const;
const COLORS = [
  { value: 'package', label: 'Colour by package' },
  { value: 'growth', label: 'Colour by growth' },
] as const;
const HOLDER_COLORS = [{ value: 'package', label: 'Colour by root' }, COLORS[1]] as const;
const WIDTH_NOTES = {
  difference: 'Width is base plus target',
  change: 'Width is the change alone',
  sides: 'Each graph is scaled to its own total',
};

function isGauge(type: string): boolean {
  return /^(inuse_|goroutine)/.test(type);
}

/** A range's counters hold what it added, which says nothing against what its start added. */
function canShowGrowth(view: ViewState, about: About): boolean {
  if (about.base) return true;
  return !!about.earlier && (about.target.count === 1 || isGauge(typeOf(view, about)));
}

function colorOf(view: ViewState, about: About): 'package' | 'growth' {
  return canShowGrowth(view, about)
    ? (view.color ?? (about.base ? 'growth' : 'package'))
    : 'package';
}

/** `lead` takes the place of the choice of tree, for data that reads only one way. */
export function FlamePanel({ lead }: { lead?: ReactNode }): ReactNode {
  const viewed = useViewedData();
  const { about, sides } = viewed;
  const [view, setView] = useView();
  const color = colorOf(view, about);
  const aroundFunction = view.fn && view.tree.startsWith('calle');
  const treeKind = aroundFunction || view.tree === 'inverted' ? view.tree : 'calls';
  const result = useViewApi('flame', {
    ...stacksQuery(view, viewed),
    base: sides.base ?? (color === 'growth' ? about.earlier?.selection : null),
    tree: treeKind,
    fn: aroundFunction ? view.fn : null,
    net: (sides.base && view.show === 'change') || null,
    zoom: view.zoom || null,
    search: view.search || null,
  });
  return (
    <Card flush className={layout.pane}>
      <div className={styles.header}>
        {lead ?? (
          <Segmented
            label="Tree"
            value={treeKind}
            options={view.fn ? TREES : TREES.slice(0, 2)}
            onChange={(tree) => setView({ tree, zoom: null })}
          />
        )}
        <span className="push" />
        {canShowGrowth(view, about) && (
          <Select
            aria-label="Colour"
            value={color}
            options={about.kind === 'holders' ? HOLDER_COLORS : COLORS}
            onChange={(value) => setView({ color: value })}
          />
        )}
        <Segmented
          label="Shape"
          value={view.shape}
          options={SHAPES}
          onChange={(shape) => setView({ shape })}
        />
      </div>
      <Answer result={result}>{(tree) => <Graphs tree={tree} color={color} />}</Answer>
      <div className={styles.footer}>
        <Legend color={color} kind={about.kind} />
        {sides.base && <span>{WIDTH_NOTES[view.show]}</span>}
        {!sides.base && color === 'growth' && (
          <span>
            Since <Time value={about.earlier!.at} />
          </span>
        )}
      </div>
    </Card>
  );
}

function Graphs({ tree, color }: { tree: FlameView; color: 'package' | 'growth' }): ReactNode {
  const { about } = useViewedData();
  const compared = !!about.base;
  const isDelta = about.target.newest.deltaTypes?.includes(tree.type) && isGauge(tree.type);
  const averaged = about.target.count > 1 && isGauge(tree.type);
  const [view, setView] = useView();
  const { total, unit } = tree;
  if (total.width + (compared ? total.baseWidth : 0) === 0) {
    const unchanged = compared && view.show === 'change';
    return (
      <NoMatch
        advice={
          unchanged ? 'Base and target are the same.' : 'Every value of this sample type is zero.'
        }
      />
    );
  }

  function onChoose(node: TreeNode): void {
    // Callers and callees hang from the chosen function, which a click must not swap.
    const keepsFunction = view.fn && view.tree.startsWith('calle');
    const fn = keepsFunction ? view.fn : (tree.frames[node.frame]?.function ?? view.fn);
    setView({ zoom: node.id, fn: linkableName(fn) });
  }
  const names =
    view.show === 'change' && compared
      ? (['Shrank', 'Grew'] as const)
      : (['Base', 'Target'] as const);
  const graph = {
    ...{ tree, color, onChoose, fn: view.fn, searching: !!tree.matched },
    byLine: tree.by === 'line',
    rootOnTop: view.shape === 'icicle',
    sideNames: compared || color === 'growth' ? ([...names] as [string, string]) : undefined,
    onZoomOut: () => setView({ zoom: tree.trail.at(-1)?.id ?? '' }),
  };
  const [top] = tree.nodes;
  const sideBySide = compared && view.show === 'sides';
  return (
    <>
      <div className={styles.status}>
        <Breadcrumbs tree={tree} byLine={graph.byLine} onZoom={(zoom) => setView({ zoom })} />
        <Matched tree={tree} compared={compared} names={names} />
        <strong className="number">
          {compared ? (
            <Change value={top.value - top.base} unit={unit} />
          ) : (
            formatValue(top.value, unit)
          )}
        </strong>
        <span className="muted">
          {isDelta && 'change in '}
          {typeLabel(tree.type).replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}
          {averaged && ', on average'}
        </span>
      </div>
      {tree.zoomLost && (
        <Notice>
          The frame that you zoomed to is not in this data, so the whole graph is shown.
        </Notice>
      )}
      {sideBySide && (
        <div className={styles.sideTitles}>
          <h2>
            Base <span className="muted number">{formatValue(top.base, unit)}</span>
          </h2>
          <h2>
            Target <span className="muted number">{formatValue(top.value, unit)}</span>
          </h2>
        </div>
      )}
      <div data-scroller className={styles.scroller} data-shape={view.shape}>
        {sideBySide ? (
          <>
            <div>
              <FlameGraph {...graph} label="Base flame graph" widths="base" />
            </div>
            <div>
              <FlameGraph {...graph} label="Target flame graph" widths="target" />
            </div>
          </>
        ) : (
          <div>
            <FlameGraph {...graph} label="Flame graph" widths={compared ? 'both' : 'target'} />
          </div>
        )}
      </div>
    </>
  );
}

function Matched(props: {
  tree: FlameView;
  compared: boolean;
  names: readonly string[];
}): ReactNode {
  const { matched, total, unit } = props.tree;
  if (!matched) return null;
  const share = (part: number, whole: number): string => formatPercent(whole && part / whole);
  const ofTarget = share(matched.width, total.width);
  const [base, target] = props.names.map((name) => name.toLowerCase());
  return (
    <span role="status">
      <Badge tone="accent">
        {props.compared
          ? `Matches: ${base} ${share(matched.baseWidth, total.baseWidth)}, ${target} ${ofTarget}`
          : `Matches: ${formatValue(matched.value, unit)}, ${ofTarget} of the graph`}
      </Badge>
    </span>
  );
}

'use client';

import { memo, type ReactNode } from 'react';
import { Area, CartesianGrid, ComposedChart, Line, ReferenceLine, XAxis, YAxis } from 'recharts';
import { usePreferences } from '@/components/ui/preferences';
import { elapsedTicks, formatTick, INSET, timeTicks, valueTicks, type ChartUnit } from './scales';
import { isStacked, topOf, type ChartSample, type ChartSeries, type Span } from './series';

const AXIS = { tickLine: false, type: 'number' } as const;
const STILL = { isAnimationActive: false, activeDot: false } as const;
/** Up to this many, every sample of a line gets a dot. */
const FEW_SAMPLES = 24;

export interface PlotProps extends Span {
  series: ChartSeries[];
  unit: ChartUnit;
  highest: number;
  limit?: number;
  isElapsed?: boolean;
  /** The key of the series to bring forward. */
  focus: string | null;
}

function stackBand(sample: ChartSample): [number, number] | null {
  return sample.value === null ? null : [sample.base ?? 0, topOf(sample)];
}

function peakBand({ value, low, high }: ChartSample): [number, number] | null {
  return value === null ? null : [low ?? value, high ?? value];
}

function level({ value, base = 0 }: ChartSample): number | null {
  return value === null ? null : base + value;
}

/** A sample with no neighbour has no line, and would not show without a dot. */
function dotsOf({ samples, color }: ChartSeries): false | ((dot: DotProps) => ReactNode) {
  const isAbsent = (i: number): boolean => (samples[i]?.value ?? null) === null;
  const isSparse = samples.length <= FEW_SAMPLES && samples[0]?.base === undefined;
  const hasDot = (i: number): boolean =>
    !isAbsent(i) && (isSparse || (isAbsent(i - 1) && isAbsent(i + 1)));
  if (!samples.some((_, i) => hasDot(i))) return false;
  return function Dot({ cx, cy, index }) {
    return hasDot(index) ? <circle key={index} cx={cx} cy={cy} r={2.5} fill={color} /> : null;
  };
}

interface DotProps {
  cx?: number;
  cy?: number;
  index: number;
}

interface TickProps {
  x: number | string;
  y: number | string;
  payload: { value: number };
}

/** The library's own labels measure each of their words, and each measure lays out the page again. */
function ticksWith(
  label: (value: number) => string,
  place: { dy: string; textAnchor: 'middle' | 'end' },
): (tick: TickProps) => ReactNode {
  return function Tick({ x, y, payload }) {
    return (
      <text {...{ x, y }} {...place} fill="var(--muted)" fontSize={11}>
        {label(payload.value)}
      </text>
    );
  };
}

export const Plot = memo(function Plot(props: PlotProps): ReactNode {
  const { unit, highest, limit, focus, from, to } = props;
  // Anything beyond the span would stretch the axis away from the input layer.
  const series = props.series.map((one) => ({
    ...one,
    samples: one.samples.filter(({ at }) => at >= from && at <= to),
  }));
  const { timeZone } = usePreferences();
  const time = props.isElapsed ? elapsedTicks({ from, to }) : timeTicks({ from, to }, timeZone);
  const values = valueTicks(highest, unit);
  const strength = ({ key }: ChartSeries): number => (focus === null || focus === key ? 1 : 0.2);
  const isStack = isStacked(props.series);
  const banded = series.filter(({ samples }) => isStack || samples.some(({ high }) => high));
  // A band has no line, and needs one only for its dots.
  const lined = series.filter((one) => !isStack || dotsOf(one));
  return (
    <ComposedChart
      responsive
      width="100%"
      height="100%"
      accessibilityLayer={false}
      margin={{ top: INSET.top, right: INSET.right, bottom: 0, left: 0 }}
    >
      <CartesianGrid stroke="var(--chart-grid)" vertical={false} />
      <XAxis
        {...AXIS}
        dataKey="at"
        domain={[from, to]}
        ticks={time.ticks}
        tickFormatter={(at: number) => time.label(at)}
        tick={ticksWith(time.label, { dy: '0.71em', textAnchor: 'middle' })}
        interval="equidistantPreserveStart"
        // Labels are measured in the larger font of the page, which leaves a gap between them.
        minTickGap={0}
        height={INSET.bottom}
        stroke="var(--border-strong)"
      />
      <YAxis
        {...AXIS}
        domain={[0, values[values.length - 1]]}
        ticks={values}
        tick={ticksWith((value) => formatTick(value, unit), { dy: '0.355em', textAnchor: 'end' })}
        interval={0}
        width={INSET.left}
        axisLine={false}
      />
      {banded.map((one) => (
        <Area
          {...STILL}
          key={one.key}
          data={one.samples}
          dataKey={isStack ? stackBand : peakBand}
          stroke="none"
          fill={one.color}
          fillOpacity={(isStack ? 0.78 : 0.25) * strength(one)}
        />
      ))}
      {lined.map((one) => (
        <Line
          {...STILL}
          key={one.key}
          data={one.samples}
          dataKey={level}
          dot={dotsOf(one)}
          stroke={one.color}
          strokeWidth={isStack ? 0 : series.length > 4 ? 1.25 : 1.75}
          strokeOpacity={strength(one)}
        />
      ))}
      {limit && <ReferenceLine y={limit} stroke="var(--danger)" strokeDasharray="5 3" />}
    </ComposedChart>
  );
});

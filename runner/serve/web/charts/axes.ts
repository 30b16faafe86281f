import type { Scale, ScaleOptions, Tick } from 'chart.js';
import type { Display, Field, Plot } from '../../api.ts';
import { heading, isTemporal, tick } from '../format.ts';
import type { Colours } from './colours.ts';
import { dayLabel, timeTicks } from './time-ticks.ts';

const PIXELS_PER_TICK = 76;

type Axis = ScaleOptions<'linear'>;

export function plainAxis(title: string, colours: Colours, hasGrid: boolean) {
  return {
    title: { display: title !== '', text: title, color: colours.text },
    grid: { display: hasGrid, color: colours.grid, drawTicks: false },
    border: { display: !hasGrid, color: colours.grid },
    ticks: { color: colours.text, padding: 8, maxRotation: 0, autoSkipPadding: 12 },
  };
}

export function numberAxis(display: Display, colours: Colours, hasGrid: boolean, isWhole = false): Axis {
  const axis = plainAxis(heading(display), colours, hasGrid);
  const callback = (value: string | number, _: number, all: Tick[]): string =>
    tick(Number(value), Math.abs((all[1]?.value ?? 0) - (all[0]?.value ?? 0)) || 1, display);
  const ticks = { ...axis.ticks, maxTicksLimit: 8, includeBounds: false, callback, ...(isWhole && { precision: 0 }) };
  return { ...axis, type: 'linear', ticks };
}

/** The year, or the one day, is in the title, since most ticks have no room for it. */
export function timeTitle({ label, kind }: Field, times: readonly number[]): string {
  const ends = [Math.min(...times), Math.max(...times)];
  const years = new Set(ends.map((time) => new Date(time).getUTCFullYear()));
  const [day, otherDay] = new Set(ends.map(dayLabel));
  const within = kind === 'date' || otherDay || years.size > 1 ? '' : `${day} `;
  return `${label} (${within}${[...years].join('–')}${kind === 'date' ? '' : ', UTC'})`;
}

export function acrossAxis({ kind, x, series }: Plot, colours: Colours): Axis {
  if (!isTemporal(x))
    return {
      ...numberAxis(x, colours, kind !== 'line', x.kind === 'integer'),
      ...(kind === 'line' && { bounds: 'data' }),
    };
  const times = series.flatMap(({ points }) => points.map(([time]) => Number(time)));
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const margin = first < last ? 0 : x.kind === 'date' ? 86_400_000 : 3_600_000;
  const axis = plainAxis(timeTitle(x, times), colours, false);
  let labels = new Map<number, string>();
  return {
    ...axis,
    type: 'linear',
    min: first - margin,
    max: last + margin,
    afterBuildTicks(scale: Scale) {
      labels = timeTicks(scale.min, scale.max, Math.max(2, scale.chart.width / PIXELS_PER_TICK), x.kind === 'date');
      scale.ticks = [...labels.keys()].map((value) => ({ value }));
    },
    ticks: { ...axis.ticks, callback: (value) => labels.get(Number(value)) },
  };
}

/** Bounds that make a kilometre as long across as up, in an area of this shape. */
export function mapBounds({ series }: Plot, aspect: number): Record<'x' | 'y', { min: number; max: number }> {
  const points = series.flatMap(({ points }) => points.filter(([, y]) => y !== null));
  const [xs, ys] = [points.map(([x]) => Number(x)), points.map(([, y]) => Number(y))];
  const middle = (values: number[]): number => (Math.min(...values) + Math.max(...values)) / 2;
  const span = (values: number[]): number => Math.max(...values) - Math.min(...values);
  const shrink = Math.max(Math.cos((middle(ys) * Math.PI) / 180), 0.05);
  const height = Math.max(span(ys), (span(xs) * shrink) / aspect, 0.001) * 1.15;
  const around = (centre: number, length: number) => ({ min: centre - length / 2, max: centre + length / 2 });
  return { x: around(middle(xs), (height * aspect) / shrink), y: around(middle(ys), height) };
}

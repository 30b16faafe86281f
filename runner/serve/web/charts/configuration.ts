import type { ChartConfiguration, ChartDataset, TooltipItem } from 'chart.js';
import type { Plot, Value } from '../../api.ts';
import { heading, isNumeric, isTemporal, moment, number, value, withUnit } from '../format.ts';
import { acrossAxis, mapBounds, numberAxis, plainAxis, timeTitle } from './axes.ts';
import { type Colours, seriesColour, toneColour } from './colours.ts';

import { dayLabel } from './time-ticks.ts';

const LONGEST_LABEL = 18;
/** Roughly what the axes take from a chart's width and height. */
const AXES = { width: 72, height: 52 };

const hasScale = ({ kind, x }: Plot): boolean => kind !== 'bar' && (isTemporal(x) || isNumeric(x));

/** The values of x in order. Along a scale, the series need not have the same ones. */
export function categoriesOf({ x, series }: Plot): Value[] {
  const all = [...new Set(series.flatMap(({ points }) => points.map(([at]) => at)))];
  const isUneven = series.some(({ points }) => points.length !== all.length);
  return isUneven && (isTemporal(x) || isNumeric(x)) ? all.sort((left, right) => Number(left) - Number(right)) : all;
}

function datasetOf(plot: Plot, index: number, colours: Colours, categories: readonly Value[]): ChartDataset {
  const { name, points } = plot.series[index] ?? { name: '', points: [] };
  const colour = seriesColour(plot, index, colours);
  const found = new Map(points.map(([x, y]) => [x, y]));
  const data = hasScale(plot)
    ? points.map(([x, y, time]) => ({ x: Number(x), y: y ?? Number.NaN, time }))
    : categories.map((category) => found.get(category) ?? null);
  const common = { label: name, data, borderColor: colour, backgroundColor: colour };
  if (plot.kind === 'bar') {
    const backgroundColor = categories.map(
      (each) => (plot.series.length === 1 && toneColour(plot, String(each), colours)) || colour,
    );
    return { ...common, backgroundColor, borderRadius: plot.isStacked ? 0 : 3, maxBarThickness: 44 };
  }
  if (plot.kind === 'scatter')
    return {
      ...common,
      backgroundColor: `${colour}${points.length > 30 ? '88' : 'dd'}`,
      pointBorderWidth: 0,
      pointRadius: points.length > 300 ? 2.2 : 3.5,
    };
  const isBreak = (at: number): boolean => (points[at]?.[1] ?? null) === null;
  const pointRadius = points.map((_, at) => {
    if (plot.kind === 'route') return isBreak(at - 1) || isBreak(at + 1) ? 4.5 : 0;
    return (isBreak(at - 1) && isBreak(at + 1)) || points.length <= 16 ? 2.5 : 0;
  });
  const pointBackgroundColor = points.map((_, at) =>
    plot.kind === 'route' && isBreak(at - 1) ? colours.surface : colour,
  );
  const borderWidth = points.length * plot.series.length > 600 ? 1.3 : 2;
  return {
    ...common,
    showLine: true,
    borderWidth,
    borderJoinStyle: 'round',
    pointRadius,
    pointBackgroundColor,
    pointHoverRadius: 4,
    clip: 6,
  };
}

function tooltipOf(plot: Plot, categories: readonly Value[]) {
  const { kind, x, y } = plot;
  const across = ({ parsed, dataIndex }: TooltipItem<'line'>): string =>
    withUnit(
      value(hasScale(plot) ? parsed.x : (categories[dataIndex] ?? null), x),
      x.kind === 'timestamp' ? 'UTC' : x.unit,
    );
  const up = ({ parsed }: TooltipItem<'line'>): string =>
    parsed.y === null ? '–' : withUnit(number(parsed.y, y), y.unit);
  return {
    title: ([item]: TooltipItem<'line'>[]) =>
      !item
        ? ''
        : kind === 'route'
          ? `${moment((item.raw as { time: number }).time)} UTC`
          : kind === 'scatter'
            ? item.dataset.label
            : across(item),
    label: (item: TooltipItem<'line'>) =>
      kind === 'route'
        ? `${up(item)}, ${across(item)}`
        : kind === 'scatter'
          ? `${across(item)}, ${up(item)}`
          : `${item.dataset.label}: ${up(item)}`,
  };
}

/** What Chart.js needs to draw a plot in an area of this size. */
export function configurationOf(
  plot: Plot,
  colours: Colours,
  { width, height }: { width: number; height: number },
): ChartConfiguration {
  const { kind, x, y, series, isStacked = false } = plot;
  const categories = hasScale(plot) ? [] : categoriesOf(plot);
  const isWhole =
    y.format !== 'percent' && series.every(({ points }) => points.every(([, up]) => Number.isInteger(up ?? 0)));
  const title = isTemporal(x) && categories.length > 0 ? timeTitle(x, categories.map(Number)) : heading(x);
  const categoryAxis = plainAxis(title, colours, false);
  const labels = categories
    .map((each) =>
      each === null
        ? 'No value'
        : isTemporal(x)
          ? value(each, x).replace(/^\S+( 00:00$)?/, dayLabel(Number(each)))
          : value(each, x),
    )
    .map((label) => (label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label));
  const isNamed = !isTemporal(x) && !isNumeric(x);
  const bounds =
    kind === 'route' ? mapBounds(plot, Math.max(width - AXES.width, 1) / Math.max(height - AXES.height, 1)) : undefined;
  return {
    type: kind === 'route' ? 'scatter' : kind,
    data: { labels, datasets: series.map((_, index) => datasetOf(plot, index, colours, categories)) },
    options: {
      animation: false,
      maintainAspectRatio: false,
      layout: { padding: { top: 6, right: 8 } },
      interaction:
        kind === 'bar'
          ? { mode: 'index', intersect: false }
          : { mode: 'nearest', axis: kind === 'line' ? 'x' : 'xy', intersect: false },
      plugins: {
        tooltip: { callbacks: tooltipOf(plot, categories), boxPadding: 4, boxWidth: 8, boxHeight: 8, padding: 10 },
      },
      scales: {
        x: hasScale(plot)
          ? { ...acrossAxis(plot, colours), ...bounds?.x }
          : {
              ...categoryAxis,
              type: 'category',
              stacked: isStacked,
              ticks: { ...categoryAxis.ticks, autoSkip: !isNamed, maxRotation: isNamed ? 60 : 0 },
            },
        y: { ...numberAxis(y, colours, true, isWhole), stacked: isStacked, beginAtZero: kind === 'bar', ...bounds?.y },
      },
    },
  } as ChartConfiguration;
}

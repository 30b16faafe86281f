import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  ScatterController,
  Tooltip,
} from 'chart.js';
import type { VNode } from 'preact';
import { useContext, useEffect, useRef, useState } from 'preact/hooks';
import type { Field, Plot, Rows } from '../../api.ts';
import { IsDark } from '../theme.ts';
import { coloursFor, seriesColour } from './colours.ts';
import { categoriesOf, configurationOf } from './configuration.ts';

Chart.register(
  BarController,
  BarElement,
  CategoryScale,
  LinearScale,
  LineController,
  LineElement,
  PointElement,
  ScatterController,
  Tooltip,
);
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.font.size = 11;

/** A plot's values, for reading them exactly, or without seeing. */
export function rowsOfPlot(plot: Plot): Rows {
  const { kind, x, y, series } = plot;
  const up = (label: string | undefined): Field => ({ ...y, tones: undefined, label, kind: 'float' });
  if (kind === 'scatter' || kind === 'route') {
    const time: Field[] = kind === 'route' ? [{ label: 'Time', kind: 'timestamp' }] : [];
    const rows = series.flatMap(({ name, points }) =>
      points.flatMap(([across, value, at]) => (value === null ? [] : [[name, across, value, at ?? null]])),
    );
    return { columns: [{ label: 'Series', kind: 'text' }, x, up(y.label), ...time], rows };
  }
  const found = series.map(({ points }) => new Map(points.map(([at, value]) => [at, value])));
  const rows = categoriesOf(plot).map((at) => [at, ...found.map((values) => values.get(at) ?? null)]);
  return {
    columns: [x, ...series.map(({ name }) => up(name))],
    rows: rows.filter((row) => row.slice(1).some((cell) => cell !== null)),
  };
}

export function PlotView({ plot, title }: { readonly plot: Plot; readonly title: string }): VNode {
  const colours = coloursFor(useContext(IsDark));
  const canvas = useRef<HTMLCanvasElement>(null);
  const [hidden, setHidden] = useState<readonly string[]>([]);
  const [width, setWidth] = useState(0);

  useEffect(() => {
    const area = canvas.current?.parentElement;
    if (!canvas.current || !area) return;
    const configuration = configurationOf(plot, colours, area.getBoundingClientRect());
    for (const dataset of configuration.data.datasets) dataset.hidden = hidden.includes(dataset.label ?? '');
    // A map keeps its proportions only if it is laid out anew.
    const onResize = (_: Chart, size: { width: number }): void => setWidth(plot.kind === 'route' ? size.width : 0);
    const chart = new Chart(canvas.current, { ...configuration, options: { ...configuration.options, onResize } });
    return () => chart.destroy();
  }, [plot, colours, hidden, width]);

  const toggle = (name: string): void =>
    setHidden(hidden.includes(name) ? hidden.filter((each) => each !== name) : [...hidden, name]);
  const hasLegend =
    plot.series.length > 1 || (plot.series[0]?.name !== plot.y.label && plot.series[0]?.name !== 'Route');
  return (
    <>
      <div class={`plot ${plot.kind}`}>
        <canvas
          ref={canvas}
          role="img"
          aria-label={`${title}: a ${plot.kind} chart. Its Data button shows the values.`}
        />
      </div>
      <div class="legend">
        {hasLegend &&
          plot.series.map(({ name }, index) => (
            <button key={name} type="button" aria-pressed={!hidden.includes(name)} onClick={() => toggle(name)}>
              <i style={{ background: seriesColour(plot, index, colours) }} />
              {name}
            </button>
          ))}
        {plot.kind === 'route' && <span class="muted">○ start ● end</span>}
      </div>
    </>
  );
}

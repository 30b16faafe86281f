import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChartView } from '../../api.ts';
import { isNumeric, value } from '../format.ts';
import { href } from '../route.ts';
import { Empty, Failure, Prose } from '../ui/parts.tsx';
import { DataTable } from '../ui/table.tsx';
import { PlotView, rowsOfPlot } from './plot.tsx';

function Content({ chart, showsData }: { readonly chart: ChartView; readonly showsData: boolean }): VNode {
  const { content, title, model } = chart;
  switch (content.kind) {
    case 'error':
      return <Failure title="This chart cannot be drawn" message={content.message} />;
    case 'unbuilt':
      return <Empty title="Not built yet">This appears once {model.name} is built.</Empty>;
    case 'empty':
      return <Empty title="No data">No row of {model.name} matches.</Empty>;
    case 'table':
      return <DataTable label={title} table={content} />;
    case 'figure': {
      const unit = content.field.kind === 'timestamp' ? 'UTC' : content.field.unit;
      return (
        <p class={isNumeric(content.field) ? 'figure' : 'figure worded'}>
          {value(content.value, content.field)}
          {unit && content.value !== null && <small> {unit}</small>}
        </p>
      );
    }
    default:
      return showsData ? (
        <DataTable label={title} table={rowsOfPlot(content)} />
      ) : (
        <PlotView plot={content} title={title} />
      );
  }
}

export function ChartCard({ chart }: { readonly chart: ChartView }): VNode {
  const { title, description, width, model, content, notes } = chart;
  const [showsData, setShowsData] = useState(false);
  return (
    <section class={`card chart ${width} of-${content.kind}`} aria-label={title}>
      <header>
        <div>
          <h2>{title}</h2>
          {description && content.kind !== 'figure' && (
            <p class="muted">
              <Prose text={description} />
            </p>
          )}
        </div>
        {'series' in content && (
          <button type="button" class="quiet" aria-pressed={showsData} onClick={() => setShowsData(!showsData)}>
            Data
          </button>
        )}
      </header>
      <Content chart={chart} showsData={showsData} />
      <footer>
        <span>{[content.kind === 'figure' && description, ...notes].filter(Boolean).join(' · ')}</span>
        {content.kind !== 'figure' && <a href={href('catalog', model.id)}>{model.name}</a>}
      </footer>
    </section>
  );
}

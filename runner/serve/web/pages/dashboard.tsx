import type { VNode } from 'preact';
import type { DashboardView, FilterView } from '../../api.ts';
import { ChartCard } from '../charts/card.tsx';
import { snapshot, useAnswer } from '../data.ts';
import { moment } from '../format.ts';
import { adjust, href } from '../route.ts';
import { Awaited, Choice, Failure, Header, Prose } from '../ui/parts.tsx';

const RANGES = ['1 hour', '24 hours', '7 days', '30 days', '1 year'];

const rangeLabel = (range: string): string => (range === 'all' ? 'All time' : `Last ${range.replace(/^1 /, '')}`);

interface Asked {
  readonly query: URLSearchParams;
}

function Filter({
  filter: { column, label, options, hasMore },
  query,
}: Asked & { readonly filter: FilterView }): VNode {
  const name = `filter.${column}`;
  const [value, onChange] = [query.get(name) ?? '', (chosen: string): void => adjust({ [name]: chosen })];
  if (!hasMore)
    return (
      <Choice
        label={label}
        value={value}
        options={[['', 'All'], ...options.map((each) => [each, each] as const)]}
        onChange={onChange}
      />
    );
  return (
    <label class="control">
      <span>{label}</span>
      <input
        key={value}
        list={name}
        defaultValue={value}
        placeholder="All"
        onChange={(event) => onChange(event.currentTarget.value)}
      />
      <datalist id={name}>
        {options.map((each) => (
          <option key={each} value={each} />
        ))}
      </datalist>
    </label>
  );
}

function TimeRange({ range, query }: Asked & { readonly range: string }): VNode {
  const presets = [...new Set([...RANGES, 'all', range])].filter((each) => each !== 'custom');
  const options = [...presets.map((each) => [each, rangeLabel(each)] as const), ['custom', 'Between dates'] as const];
  return (
    <>
      <Choice
        label="Time range"
        value={range}
        options={options}
        onChange={(chosen) => adjust({ range: chosen, from: '', to: '' })}
      />
      {range === 'custom' &&
        (['From', 'To'] as const).map((label) => (
          <label key={label} class="control">
            <span>{label}</span>
            <input
              type="date"
              min="1000-01-01"
              max="9999-12-31"
              defaultValue={query.get(label.toLowerCase()) ?? ''}
              onChange={({ currentTarget: input }) =>
                input.validity.valid && adjust({ [label.toLowerCase()]: input.value })
              }
            />
          </label>
        ))}
    </>
  );
}

export function DashboardPage({
  name,
  title,
  query,
}: Asked & { readonly name: string; readonly title: string }): VNode {
  const answer = useAnswer<DashboardView>(`dashboards/${encodeURIComponent(name)}?${query}`);
  const { description, filters = [], time } = answer.data ?? {};
  const newest = time?.newest && `Newest data: ${moment(time.newest).replace(' 00:00', '')} UTC`;
  return (
    <>
      <Header title={title} lead={description && <Prose text={description} />} />
      <div class="toolbar">
        {time && !snapshot && <TimeRange range={query.get('range') ?? time.range} query={query} />}
        {filters.map((filter) => (
          <Filter key={filter.column} filter={filter} query={query} />
        ))}
        {String(query) !== '' && !snapshot && (
          <a class="button quiet" href={href('dashboards', name)}>
            Reset
          </a>
        )}
        <span class="muted aside">
          {[snapshot && time && rangeLabel(time.range), newest].filter(Boolean).join(' · ')}
        </span>
      </div>
      <Awaited answer={answer}>
        {({ charts, problems }) => (
          <>
            {problems.map((problem) => (
              <Failure key={problem} title="A filter cannot be shown" message={problem} />
            ))}
            <div class="grid" aria-busy={answer.isStale}>
              {charts.map((chart, index) => (
                <ChartCard key={`${index} ${chart.title}`} chart={chart} />
              ))}
            </div>
          </>
        )}
      </Awaited>
    </>
  );
}

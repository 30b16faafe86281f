import type { VNode } from 'preact';
import type { SourceView, StateView, Tone } from '../../api.ts';
import { useAnswer } from '../data.ts';
import { counted, duration, number, relative } from '../format.ts';
import { href } from '../route.ts';
import { Awaited, Badge, Empty, Failure, Section, When } from '../ui/parts.tsx';
import { Table, type TableColumn } from '../ui/table.tsx';

const FRESHNESS: Readonly<Record<NonNullable<SourceView['freshness']>, readonly [string, Tone]>> = {
  pass: ['Fresh', 'good'],
  warn: ['Late', 'warning'],
  error: ['Stale', 'bad'],
  'runtime error': ['Unknown', 'bad'],
};

function countColumn(title: string, read: (source: SourceView) => number | undefined): TableColumn<SourceView> {
  const cell = (source: SourceView) =>
    read(source) === undefined ? <span class="muted">–</span> : number(read(source) ?? 0);
  return { title, style: 'number', order: read, cell };
}

const SOURCE_COLUMNS: readonly TableColumn<SourceView>[] = [
  {
    title: 'Source',
    order: ({ name }) => name,
    cell: ({ id, name, problem }) => (
      <>
        <a href={href('catalog', id)}>{name}</a>
        {problem && <small class="problem">{problem}</small>}
      </>
    ),
  },
  {
    title: 'Freshness',
    style: 'brief',
    cell: ({ freshness }) =>
      freshness ? (
        <Badge tone={FRESHNESS[freshness][1]}>{FRESHNESS[freshness][0]}</Badge>
      ) : (
        <span class="muted">No limit</span>
      ),
  },
  { title: 'Newest row', style: 'brief', order: ({ newest }) => newest, cell: ({ newest }) => <When time={newest} /> },
  {
    title: 'Last load',
    style: 'brief',
    order: ({ lastLoad }) => lastLoad?.at,
    cell: ({ lastLoad }) => <When time={lastLoad?.at} />,
  },
  countColumn('Rows', ({ rows }) => rows),
  countColumn('Last hour', ({ rowsLastHour }) => rowsLastHour),
  countColumn('Kafka lag', ({ lag }) => lag),
  {
    ...countColumn('Rejects', ({ rejects }) => rejects),
    cell: ({ name, rejects }) =>
      rejects ? <a href={href('operations', 'rejects', { source: name })}>{number(rejects)}</a> : (rejects ?? '–'),
  },
];

export function Overview({ state }: { readonly state: StateView | undefined }): VNode {
  const sources = useAnswer<SourceView[]>('sources', 10);
  return (
    <>
      {state?.problems.map(({ id, name, message, since, attempts, retryAt }) => {
        const retry = retryAt
          ? `Tried ${counted(attempts, 'time')}, and again ${relative(retryAt).replace(/.* ago|just now/, 'now')}.`
          : 'The last version that loaded keeps running.';
        return (
          <Failure key={id} title={`Failing: ${name}`} message={message}>
            Began {relative(since)}. {retry}
          </Failure>
        );
      })}
      <Section title="Schedules">
        <Table
          label="Schedules"
          rows={state?.schedules ?? []}
          columns={[
            { title: 'Name', style: 'brief', cell: ({ name }) => <strong>{name}</strong> },
            { title: 'Builds', style: 'brief', cell: ({ selects }) => <code>{selects}</code> },
            { title: 'Every', style: 'brief', cell: ({ everySeconds }) => duration(everySeconds) },
            { title: 'Last run', style: 'brief', cell: ({ lastAt }) => <When time={lastAt} /> },
            { title: 'Last success', style: 'brief', cell: ({ lastSuccessAt }) => <When time={lastSuccessAt} /> },
            {
              title: 'Next run',
              style: 'brief',
              cell: ({ nextAt }) => (Date.parse(nextAt) < Date.now() + 1500 ? 'due' : <When time={nextAt} />),
            },
          ]}
        />
      </Section>
      <Section title="Sources">
        <Awaited answer={sources}>
          {(rows) =>
            rows.length ? (
              <Table label="Sources" rows={rows} columns={SOURCE_COLUMNS} />
            ) : (
              <Empty title="This project has no sources" />
            )
          }
        </Awaited>
      </Section>
    </>
  );
}

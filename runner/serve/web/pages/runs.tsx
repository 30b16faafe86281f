import type { VNode } from 'preact';
import type { NodeSummary, ResultView, RunSummary } from '../../api.ts';
import { useAnswer } from '../data.ts';
import { counted, duration, moment, number } from '../format.ts';
import { adjust, href } from '../route.ts';
import { Awaited, Choice, Empty, Section, Status } from '../ui/parts.tsx';
import { Table } from '../ui/table.tsx';

/** A stretch of a whole, both as shares of it. */
function Span({
  start = 0,
  length,
  isBad,
}: {
  readonly start?: number;
  readonly length: number;
  readonly isBad: boolean;
}): VNode {
  return (
    <div class="span" aria-hidden="true">
      <i class={isBad ? 'bad' : undefined} style={{ marginLeft: `${start * 100}%`, width: `${length * 100}%` }} />
    </div>
  );
}

export function Runs(): VNode {
  const answer = useAnswer<RunSummary[]>('runs');
  const longest = Math.max(0.001, ...(answer.data ?? []).map(({ seconds }) => seconds));
  return (
    <Section title="Run history" aside="A run that finds nothing to do is not kept">
      <Awaited answer={answer}>
        {(runs) =>
          runs.length === 0 ? (
            <Empty title="No run has finished yet" />
          ) : (
            <Table
              label="Run history"
              rows={runs}
              columns={[
                {
                  title: 'Started (UTC)',
                  style: 'brief',
                  order: ({ startedAt }) => startedAt,
                  cell: ({ id, startedAt }) => (
                    <a href={href('operations', 'runs', { run: id })}>{moment(startedAt).padEnd(19, ':00')}</a>
                  ),
                },
                {
                  title: 'Result',
                  style: 'brief',
                  order: ({ status }) => status,
                  cell: ({ status }) => <Status status={status} />,
                },
                { title: 'Command', style: 'brief', cell: ({ command }) => command },
                { title: 'Built', style: 'number', cell: ({ built }) => number(built) },
                { title: 'Tests passed', style: 'number', cell: ({ passed }) => number(passed) },
                { title: 'Failures', style: 'number', cell: ({ failed }) => number(failed) },
                {
                  title: 'Took',
                  style: 'number',
                  order: ({ seconds }) => seconds,
                  cell: ({ seconds }) => duration(seconds),
                },
                {
                  title: '',
                  cell: ({ seconds, status }) => <Span length={seconds / longest} isBad={status !== 'success'} />,
                },
              ]}
            />
          )
        }
      </Awaited>
    </Section>
  );
}

interface RunProps {
  readonly id: string;
  readonly showsAll: boolean;
  readonly nodes: readonly NodeSummary[];
}

function Timeline({
  results,
  showsAll,
  nodes,
}: Omit<RunProps, 'id'> & { readonly results: readonly ResultView[] }): VNode {
  const startOf = ({ startedAt }: ResultView): number => Date.parse(startedAt) / 1000;
  const start = Math.min(...results.map(startOf));
  const whole = Math.max(0.001, ...results.map((result) => startOf(result) + result.seconds - start));
  const known = new Set(nodes.map(({ id }) => id));
  const isBad = ({ status }: ResultView): boolean => status === 'fail' || status === 'error';
  const isRoutine = ({ id, status }: ResultView): boolean =>
    status === 'pass' || (status === 'skipped' && /^(unit_)?test\./.test(id));
  const rows = results
    .filter((result) => showsAll || !isRoutine(result))
    .sort((left, right) => Number(isBad(right)) - Number(isBad(left)));
  return (
    <Section
      title={`Run of ${moment(start * 1000)} UTC`}
      aside={`${counted(results.length, 'step')} in ${duration(whole)}`}
    >
      <Table
        label="Steps"
        rows={rows}
        columns={[
          {
            title: 'Result',
            style: 'brief',
            order: ({ status }) => status,
            cell: ({ status }) => <Status status={status} />,
          },
          {
            title: 'Node',
            order: ({ name }) => name,
            cell: ({ id, name }) => (known.has(id) ? <a href={href('catalog', id)}>{name}</a> : name),
          },
          {
            title: 'What happened',
            style: 'prose',
            cell: (result) => (
              <>
                {result.summary}
                {result.detail && <small class={isBad(result) ? 'problem' : 'detail'}>{result.detail}</small>}
              </>
            ),
          },
          { title: 'Took', style: 'number', order: ({ seconds }) => seconds, cell: ({ seconds }) => duration(seconds) },
          {
            title: 'Timeline',
            order: startOf,
            cell: (result) => (
              <Span start={(startOf(result) - start) / whole} length={result.seconds / whole} isBad={isBad(result)} />
            ),
          },
        ]}
      />
    </Section>
  );
}

export function Run({ id, showsAll, nodes }: RunProps): VNode {
  const answer = useAnswer<ResultView[]>(`runs/${encodeURIComponent(id)}`);
  const options = [
    ['', 'Builds and problems'],
    ['all', 'Also passing tests'],
  ] as const;
  return (
    <>
      <div class="toolbar">
        <Choice label="Show" value={showsAll ? 'all' : ''} options={options} onChange={(show) => adjust({ show })} />
      </div>
      <Awaited answer={answer}>{(results) => <Timeline results={results} showsAll={showsAll} nodes={nodes} />}</Awaited>
    </>
  );
}

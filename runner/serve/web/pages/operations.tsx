import type { VNode } from 'preact';
import type { NodeSummary, RejectsView, StateView, TestView } from '../../api.ts';
import { useAnswer } from '../data.ts';
import { counted, number } from '../format.ts';
import { adjust, href, type Route } from '../route.ts';
import { Awaited, Choice, Empty, Header, Section, Tabs } from '../ui/parts.tsx';
import { DataTable } from '../ui/table.tsx';
import { Overview } from './overview.tsx';
import { Run, Runs } from './runs.tsx';
import { isTroubled, TroubledTest } from './tests.tsx';

const TABS = { overview: 'Overview', runs: 'Runs', tests: 'Tests', rejects: 'Rejects' };
const TEST_COUNTS = { Passing: ['pass'], Warning: ['warn'], Failing: ['fail', 'error'], 'Not run': ['not run'] };

function Tests({ nodes }: { readonly nodes: readonly NodeSummary[] }): VNode {
  const isWarning = ({ status }: TestView): number => Number(status === 'warn');
  return (
    <Awaited answer={useAnswer<TestView[]>('tests')}>
      {(tests) => (
        <>
          <div class="grid">
            {Object.entries(TEST_COUNTS).map(([title, statuses]) => (
              <section key={title} class="card chart quarter of-figure" aria-label={title}>
                <h2>{title}</h2>
                <p class="figure">{number(tests.filter(({ status }) => statuses.includes(status)).length)}</p>
              </section>
            ))}
          </div>
          {!tests.some(isTroubled) && (
            <Empty title="No test is failing">One that fails or warns appears here with its rows.</Empty>
          )}
          {tests
            .filter(isTroubled)
            .sort((left, right) => isWarning(left) - isWarning(right))
            .map((test) => (
              <TroubledTest key={`${test.place} ${test.name}`} test={test} nodes={nodes} />
            ))}
        </>
      )}
    </Awaited>
  );
}

function Rejects({ source }: { readonly source: string }): VNode {
  return (
    <Awaited answer={useAnswer<RejectsView>(`rejects?${new URLSearchParams({ source })}`)}>
      {({ counts, latest }) => {
        if (counts.length === 0)
          return (
            <Empty title="Nothing was rejected">A record that cannot be loaded appears here with the reason.</Empty>
          );
        const total = counts.reduce((sum, each) => sum + (!source || each.source === source ? each.total : 0), 0);
        const options = counts.map((each) => [each.source, `${each.source} (${number(each.total)})`] as const);
        return (
          <>
            <div class="toolbar">
              <Choice
                label="Source"
                value={source}
                options={[['', 'All'], ...options]}
                onChange={(source) => adjust({ source })}
              />
            </div>
            <Section
              title="Rejected records"
              aside={`${latest.rows.length < total ? `The latest ${latest.rows.length} of ` : ''}${counted(total, 'record')}`}
            >
              <DataTable label="Rejected records" table={latest} />
            </Section>
          </>
        );
      }}
    </Awaited>
  );
}

interface OperationsProps {
  readonly route: Route;
  readonly state: StateView | undefined;
  readonly nodes: readonly NodeSummary[];
}

export function OperationsPage({ route: { key = '', query }, state, nodes }: OperationsProps): VNode {
  const tab = Object.hasOwn(TABS, key) ? key : 'overview';
  const run = query.get('run');
  const tabs = Object.entries(TABS).map(([each, label]) => ({
    label,
    href: href('operations', each),
    isCurrent: each === tab,
  }));
  return (
    <>
      <Header title="Operations" lead="What runs when, how fresh the data is, and what went wrong." />
      <Tabs label="Operations" tabs={tabs} />
      {tab === 'overview' && <Overview state={state} />}
      {tab === 'runs' &&
        (run ? <Run key={run} id={run} showsAll={query.get('show') === 'all'} nodes={nodes} /> : <Runs />)}
      {tab === 'tests' && <Tests nodes={nodes} />}
      {tab === 'rejects' && <Rejects source={query.get('source') ?? ''} />}
    </>
  );
}

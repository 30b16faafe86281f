import type { VNode } from 'preact';
import type { NodeSummary, NodeView } from '../../api.ts';
import { useAnswer } from '../data.ts';
import { number } from '../format.ts';
import { href, hrefOf } from '../route.ts';
import { Awaited, Empty, Failure, Header, Prose, Section, Status, Tabs, When } from '../ui/parts.tsx';
import { Sql } from '../ui/sql.tsx';
import { DataTable, Table } from '../ui/table.tsx';
import { Columns } from './columns.tsx';
import { isTroubled, TroubledTest } from './tests.tsx';

interface NodeProps {
  readonly node: NodeSummary;
  readonly nodes: readonly NodeSummary[];
  readonly query: URLSearchParams;
}
type Viewed = NodeProps & { readonly view: NodeView };

function Facts({ node, nodes, view }: Viewed): VNode {
  const links = (related: readonly NodeSummary[]) =>
    related.length > 0 && (
      <span class="links">
        {related.map((each) => (
          <a key={each.id} href={hrefOf(each)}>
            <i class={`dot ${each.kind}`} />
            {each.name}
          </a>
        ))}
      </span>
    );
  const facts = [
    ['Type', node.form],
    ['Rows', view.rowCount !== undefined && number(view.rowCount)],
    ['Updated', view.builtAt && <When key="built" time={view.builtAt} />],
    ...view.facts,
    ['Tags', node.tags.join(', ')],
    ['File', view.place.replace(/:1$/, '')],
    ['Reads', links(nodes.filter(({ id }) => node.parents.includes(id))), 'row'],
    ['Read by', links(nodes.filter(({ parents }) => parents.includes(node.id))), 'row'],
  ] as const;
  return (
    <dl class="card facts">
      {facts.map(
        ([name, value, style]) =>
          value && (
            <div key={name} class={style}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

function Tests({ view: { tests }, nodes }: Viewed): VNode {
  if (tests.length === 0) return <Empty title="No tests">Add data_tests to its YAML file.</Empty>;
  return (
    <>
      {tests.filter(isTroubled).map((test) => (
        <TroubledTest key={test.name} test={test} nodes={nodes} />
      ))}
      <div class="card flush">
        <Table
          label="Tests"
          rows={tests}
          columns={[
            { title: 'Result', style: 'brief', cell: ({ status }) => <Status status={status} /> },
            { title: 'Test', cell: ({ name }) => name },
            { title: 'Column', style: 'brief', cell: ({ column }) => column },
            { title: 'Last run', style: 'brief', cell: ({ ranAt }) => <When time={ranAt} /> },
          ]}
        />
      </div>
    </>
  );
}

function Details(props: Viewed): VNode {
  const { node, nodes, query, view } = props;
  const { columns, tests, sample, sourceSql, compiledSql } = view;
  const panels: Record<string, { count?: number; content: VNode } | undefined | ''> = {
    Columns: {
      count: columns.length,
      content: columns.length ? (
        <div class="card flush">
          <Columns columns={columns} nodes={nodes} marked={query.get('column')} />
        </div>
      ) : (
        <Empty title="No columns are known">They appear once it is built, or described in YAML.</Empty>
      ),
    },
    Tests: { count: tests.length, content: <Tests {...props} /> },
    Rows: sample && {
      content: sample.rows.length ? (
        <Section title="Sample rows" aside={`${sample.rows.length} rows, with times in UTC`}>
          <DataTable label="Sample rows" table={sample} />
        </Section>
      ) : (
        <Empty title="No rows">The table is built, and empty.</Empty>
      ),
    },
    'Source SQL': sourceSql && { content: <Sql text={sourceSql} /> },
    'Compiled SQL': compiledSql && { content: <Sql text={compiledSql} /> },
  };
  const offered = Object.entries(panels).flatMap(([label, panel]) =>
    panel ? [{ label, key: label.split(' ')[0]?.toLowerCase(), ...panel }] : [],
  );
  const current = offered.find(({ key }) => key === query.get('tab')) ?? offered[0];
  const tabs = offered.map(({ label, key, count }) => ({
    label,
    count,
    href: href('catalog', node.id, { tab: key }),
    isCurrent: key === current?.key,
  }));
  return (
    <>
      <Tabs label="Details" tabs={tabs} />
      {current?.content}
    </>
  );
}

export function NodePage(props: NodeProps): VNode {
  const { node } = props;
  const answer = useAnswer<NodeView>(`nodes/${encodeURIComponent(node.id)}`);
  return (
    <>
      <nav class="trail" aria-label="Trail">
        <a href={href('catalog')}>Catalog</a> / {node.folder}
      </nav>
      <Header title={node.name} lead={node.description && <Prose text={node.description} />}>
        <a class="button" href={href('lineage', node.id)}>
          Show lineage
        </a>
      </Header>
      <Awaited answer={answer}>
        {(view) => (
          <>
            {view.problems.map((problem) => (
              <Failure key={problem} title="Part of this page cannot be shown" message={problem} />
            ))}
            <Facts {...props} view={view} />
            {node.kind !== 'exposure' && <Details {...props} view={view} />}
          </>
        )}
      </Awaited>
    </>
  );
}

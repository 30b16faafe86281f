import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { ColumnLink, ColumnView, NodeSummary } from '../../api.ts';
import { href } from '../route.ts';
import { Badge, Prose } from '../ui/parts.tsx';
import { Table, type TableColumn } from '../ui/table.tsx';

const LINKS_SHOWN = 3;

interface Known {
  readonly nodes: readonly NodeSummary[];
}

function Links({ links, nodes }: Known & { readonly links: readonly ColumnLink[] }): VNode {
  const anchors = links.map(({ nodeId, column }) => (
    <a key={`${nodeId} ${column}`} href={href('catalog', nodeId, { column })}>
      <span class="muted">{nodes.find(({ id }) => id === nodeId)?.name}.</span>

      {column}
    </a>
  ));
  const shown = anchors.length > LINKS_SHOWN ? LINKS_SHOWN - 1 : LINKS_SHOWN;
  return (
    <div class="column-links">
      {anchors.slice(0, shown)}
      {anchors.length > shown && (
        <details>
          <summary>{anchors.length - shown} more</summary>
          {anchors.slice(shown)}
        </details>
      )}
    </div>
  );
}

function Origin({ column: { lineage }, nodes }: Known & { readonly column: ColumnView }): VNode {
  if (!lineage) return <span class="muted">Not traced</span>;
  if (lineage.from.length === 0) return <span class="muted">Computed from no column</span>;
  return (
    <>
      <small class="muted">{lineage.isCopy ? 'Copy of' : 'Computed from'}</small>
      <Links links={lineage.from} nodes={nodes} />
    </>
  );
}

interface ColumnsProps extends Known {
  readonly columns: readonly ColumnView[];
  readonly marked: string | null;
}

export function Columns({ columns, nodes, marked }: ColumnsProps): VNode {
  useEffect(() => document.querySelector('tr.marked')?.scrollIntoView({ block: 'center' }), [marked]);
  const parts: (TableColumn<ColumnView> | false)[] = [
    {
      title: 'Column',
      style: 'prose',
      order: ({ name }) => name,
      cell: ({ name, isMissing, description }) => (
        <>
          <strong>{name}</strong> {isMissing && <Badge tone="warning">Not in the table</Badge>}
          <p class="muted">
            <Prose text={description} />
          </p>
        </>
      ),
    },
    { title: 'Type', style: 'brief', cell: ({ type }) => <span class="muted">{type}</span> },

    columns.some(({ lineage }) => lineage) && {
      title: 'Comes from',
      cell: (column) => <Origin column={column} nodes={nodes} />,
    },
    columns.some(({ usedBy }) => usedBy.length > 0) && {
      title: 'Known uses',
      cell: ({ usedBy }) => <Links links={usedBy} nodes={nodes} />,
    },
  ];
  const isMarked = ({ name }: ColumnView): boolean => name.toLowerCase() === marked?.toLowerCase();
  return <Table label="Columns" rows={columns} columns={parts.filter((part) => part !== false)} isMarked={isMarked} />;
}

import type { VNode } from 'preact';
import type { NodeSummary, TestView } from '../../api.ts';
import { counted } from '../format.ts';
import { hrefOf } from '../route.ts';
import { Status, When } from '../ui/parts.tsx';
import { DataTable } from '../ui/table.tsx';

export const isTroubled = ({ status }: TestView): boolean => status !== 'pass' && status !== 'not run';

/** A test that fails or warns, with some of its rows. */
export function TroubledTest({
  test,
  nodes,
}: {
  readonly test: TestView;
  readonly nodes: readonly NodeSummary[];
}): VNode {
  const { name, status, failures, place, ranAt, sample, subjects } = test;
  const shown = sample && sample.rows.length < failures ? `, ${sample.rows.length} shown` : '';
  return (
    <section class="card flush" aria-label={name}>
      <header>
        <h2>
          <Status status={status} /> {name}
        </h2>
        <span class="muted">
          {status !== 'error' && `${counted(failures, 'row')}${shown} · `}
          <When time={ranAt} />
        </span>
      </header>
      {sample && <DataTable label={`Failing rows of ${name}`} table={sample} />}
      <footer>
        <code>{place}</code>
        <span class="links">
          {nodes
            .filter(({ id }) => subjects.includes(id))
            .map((node) => (
              <a key={node.id} href={hrefOf(node)}>
                {node.name}
              </a>
            ))}
        </span>
      </footer>
    </section>
  );
}

import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { NodeSummary } from '../../api.ts';
import { counted } from '../format.ts';
import { adjust, hrefOf } from '../route.ts';
import { type Match, search } from '../search.ts';
import { Choice, Empty, Header, Prose, Section } from '../ui/parts.tsx';

export function optionsOf(values: readonly string[]): (readonly [string, string])[] {
  return [['', 'All'], ...[...new Set(values)].sort().map((each) => [each, each] as const)];
}

function Entry({ match: { node, columns } }: { readonly match: Match }): VNode {
  return (
    <li>
      <a href={hrefOf(node)}>
        <span class="name">
          <i class={`dot ${node.kind}`} />
          {node.name}
        </span>
        <span class="about">
          <Prose text={node.description} />
          {columns.length > 0 && <small>Columns: {columns.slice(0, 6).join(', ')}</small>}
        </span>
        <span class="muted form">{node.form}</span>
      </a>
    </li>
  );
}

export function CatalogPage({
  nodes,
  query,
}: {
  readonly nodes: readonly NodeSummary[];
  readonly query: URLSearchParams;
}): VNode {
  const [text = '', kind = '', tag = ''] = ['q', 'type', 'tag'].map((name) => query.get(name) ?? '');
  const matches = useMemo(
    () =>
      search(
        nodes.filter((node) => (!kind || node.kind === kind) && (!tag || node.tags.includes(tag))),
        text,
      ),
    [nodes, text, kind, tag],
  );
  const groups = new Map<string, Match[]>();
  for (const match of matches) {
    const group = text.trim() ? 'Results' : match.node.folder;
    groups.get(group)?.push(match) ?? groups.set(group, [match]);
  }
  const openFirst = ({ key }: KeyboardEvent): void => {
    if (key === 'Enter' && matches[0]) location.hash = hrefOf(matches[0].node);
  };
  return (
    <>
      <Header title="Catalog" lead="Every source, seed and model, with its columns, tests and SQL." />
      <div class="toolbar">
        <label class="control wide">
          <span>Search</span>
          <input
            id="search"
            type="search"
            placeholder="Names, columns and descriptions"
            value={text}
            onInput={(event) => adjust({ q: event.currentTarget.value })}
            onKeyDown={openFirst}
          />
        </label>
        <Choice
          label="Type"
          value={kind}
          options={optionsOf(nodes.map((node) => node.kind))}
          onChange={(type) => adjust({ type })}
        />
        <Choice
          label="Tag"
          value={tag}
          options={optionsOf(nodes.flatMap(({ tags }) => tags))}
          onChange={(tag) => adjust({ tag })}
        />
        <output class="muted aside">{counted(matches.length, 'item')}</output>
      </div>
      {matches.length === 0 && <Empty title="Nothing matches">Try fewer words, or another type or tag.</Empty>}
      {[...groups].map(([group, members]) => (
        <Section key={group} title={group} aside={members.length}>
          <ul class="entries">
            {members.map((match) => (
              <Entry key={match.node.id} match={match} />
            ))}
          </ul>
        </Section>
      ))}
    </>
  );
}

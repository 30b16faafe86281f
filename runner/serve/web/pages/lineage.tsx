import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { NodeSummary } from '../../api.ts';
import { counted } from '../format.ts';
import { GraphView } from '../lineage/graph.tsx';
import { draw } from '../lineage/layout.ts';
import { among, type Box, byFolder, relatives, withEnds } from '../lineage/parts.ts';
import { adjust, href, hrefOf, type Route } from '../route.ts';
import { search } from '../search.ts';
import { Choice, Empty, Header, Prose } from '../ui/parts.tsx';
import { optionsOf } from './catalog.tsx';

/** More boxes than this cannot be taken in, so the graph starts from folders, or from a node's near relatives. */
const MOST_AT_FIRST = 120;
const DEPTHS = [
  ['1', '1 step'],
  ['2', '2 steps'],
  ['3', '3 steps'],
  ['all', 'Source to end'],
] as const;

interface LineageProps {
  readonly nodes: readonly NodeSummary[];
  readonly route: Route;
  readonly failing: ReadonlySet<string>;
}

function chosen(nodes: readonly NodeSummary[], { key, query }: Route): { boxes: Box[]; depth?: string; view?: string } {
  if (key) {
    const reach = (depth: string): Set<string> => relatives(nodes, key, Number(depth) || Infinity);
    const depth = query.get('depth') ?? ['all', '3', '2'].find((each) => reach(each).size <= MOST_AT_FIRST) ?? '1';
    return { boxes: among(nodes, reach(depth)), depth };
  }
  const [tag, folder] = [query.get('tag'), query.get('folder')];
  if (tag || folder)
    return {
      boxes: withEnds(nodes, (node) => (!tag || node.tags.includes(tag)) && (!folder || node.folder === folder)),
    };
  const view = query.get('view') ?? (nodes.length > MOST_AT_FIRST ? 'folders' : 'nodes');
  return { boxes: view === 'folders' ? byFolder(nodes) : [...nodes], view };
}

function Finder({ nodes }: Pick<LineageProps, 'nodes'>): VNode {
  const [text, setText] = useState('');
  const show = (node: NodeSummary | undefined): void => {
    if (!node) return;
    setText('');
    location.hash = href('lineage', node.id);
  };
  return (
    <label class="control wide">
      <span>Find a node</span>
      <input
        id="search"
        type="search"
        list="node-names"
        placeholder="Type a name and press Enter"
        value={text}
        onInput={(event) => {
          const { value } = event.currentTarget;
          setText(value);
          const isPicked = !event.inputType || event.inputType === 'insertReplacementText';
          if (isPicked) show(nodes.find(({ name }) => name === value));
        }}
        onKeyDown={({ key }) => key === 'Enter' && text.trim() && show(search(nodes, text)[0]?.node)}
      />
      <datalist id="node-names">
        {text.trim() &&
          search(nodes, text)
            .slice(0, 12)
            .map(({ node }) => <option key={node.id} value={node.name} />)}
      </datalist>
    </label>
  );
}

export function LineagePage({ nodes, route, failing }: LineageProps): VNode {
  const { key, query } = route;
  const { boxes, depth, view } = useMemo(() => chosen(nodes, route), [nodes, route]);
  // A build brings the same nodes anew, which must not move the view.
  const shape = JSON.stringify([key, boxes.map(({ id, form, parents }) => [id, form, parents])]);
  const drawing = useMemo(() => draw(boxes), [shape]);
  const [picked, setPicked] = useState<{ id?: string | undefined; shape?: string }>({});
  const selected = picked.shape === shape ? picked.id : undefined;
  const node = nodes.find(({ id }) => id === (selected ?? key));
  const narrow = (name: string) => (value: string) => {
    location.hash = href('lineage', undefined, { [name]: value });
  };
  const open = (id: string): void => {
    const target = nodes.find((each) => each.id === id);
    location.hash = target ? hrefOf(target) : href('lineage', undefined, { folder: id });
  };
  return (
    <div class="fills">
      <Header title="Lineage">
        <output class="muted">
          {view === 'folders' ? counted(boxes.length, 'folder') : `${boxes.length} of ${counted(nodes.length, 'node')}`}
        </output>
      </Header>
      <div class="toolbar">
        <Finder nodes={nodes} />
        {depth && <Choice label="Reach" value={depth} options={DEPTHS} onChange={(depth) => adjust({ depth })} />}
        <Choice
          label="Tag"
          value={query.get('tag') ?? ''}
          options={optionsOf(nodes.flatMap(({ tags }) => tags))}
          onChange={narrow('tag')}
        />
        <Choice
          label="Folder"
          value={query.get('folder') ?? ''}
          options={optionsOf(nodes.map(({ folder }) => folder))}
          onChange={narrow('folder')}
        />
        {view ? (
          <Choice
            label="Show"
            value={view}
            options={[
              ['folders', 'Folders'],
              ['nodes', 'Every node'],
            ]}
            onChange={(view) => adjust({ view })}
          />
        ) : (
          <a class="button quiet" href={href('lineage')}>
            Whole project
          </a>
        )}
      </div>
      {boxes.length === 0 ? (
        <Empty title="Nothing to draw">No node matches.</Empty>
      ) : (
        <GraphView
          drawing={drawing}
          focus={key}
          selected={selected}
          failing={new Set(nodes.flatMap(({ id, folder }) => (failing.has(id) ? [id, folder] : [])))}
          onSelect={(id) => setPicked({ id, shape })}
          onOpen={open}
        />
      )}
      <div class="card selection" aria-live="polite">
        {node ? (
          <>
            <p>
              <strong>{node.name}</strong> <Prose text={node.description} />
            </p>
            {node.id !== key && (
              <a class="button" href={href('lineage', node.id)}>
                Only its lineage
              </a>
            )}
            <a class="button" href={hrefOf(node)}>
              Open
            </a>
          </>
        ) : (
          <p class="muted">
            Choose a box to follow it from source to dashboard. Arrow keys move along the graph, and Enter opens.
          </p>
        )}
      </div>
    </div>
  );
}

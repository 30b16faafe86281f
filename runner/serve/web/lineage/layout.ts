import { Graph, layout } from '@dagrejs/dagre';
import { type Box, connectedGroups } from './parts.ts';

export const BOX = { width: 196, height: 42 };
const MARGIN = 24;
/** Finding the shortest edges takes seconds beyond this. */
const MOST_FOR_BEST_RANKS = 150;

export interface Placed extends Box {
  readonly x: number;
  readonly y: number;
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly boxes: readonly Placed[];
  readonly edges: readonly { readonly from: string; readonly to: string; readonly path: string }[];
}

interface Point {
  readonly x: number;
  readonly y: number;
}

/** Level at each point, so that edges leave and meet the boxes squarely. */
function curve(points: readonly Point[]): string {
  return points
    .map(({ x, y }, index) => {
      const before = points[index - 1];
      return before ? `C${(before.x + x) / 2} ${before.y} ${(before.x + x) / 2} ${y} ${x} ${y}` : `M${x} ${y}`;
    })
    .join('');
}

function drawConnected(boxes: readonly Box[], top: number): Drawing {
  const graph = new Graph().setGraph({
    rankdir: 'LR',
    ranker: boxes.length > MOST_FOR_BEST_RANKS ? 'tight-tree' : 'network-simplex',
    nodesep: 10,
    edgesep: 4,
    ranksep: 56,
    marginx: MARGIN,
    marginy: MARGIN / 2,
  });
  // Numbers, since a node may be named like a property of every object.
  const keys = new Map(boxes.map(({ id }, index) => [id, `n${index}`]));
  const keyOf = (id: string): string => keys.get(id) ?? '';
  for (const { id } of boxes) graph.setNode(keyOf(id), { ...BOX });
  const links = boxes.flatMap(({ id, parents }) =>
    parents.filter((parent) => keys.has(parent)).map((from) => ({ from, to: id })),
  );
  for (const { from, to } of links) graph.setEdge(keyOf(from), keyOf(to), {});
  layout(graph);

  const lowered = ({ x, y }: Point): Point => ({ x, y: y + top });
  const centreOf = (id: string): Point => lowered(graph.node(keyOf(id)));
  const edges = links.map(({ from, to }) => {
    const [start, end] = [centreOf(from), centreOf(to)];
    // Dagre bends an edge between the columns and within each that it crosses. Only the latter keep it clear of boxes.
    const bends: Point[] = graph
      .edge(keyOf(from), keyOf(to))
      .points.slice(1, -1)
      .filter((_: Point, index: number) => index % 2 === 1)
      .map(lowered);
    const side = (Math.sign(end.x - start.x) * BOX.width) / 2;
    const crossings = bends.flatMap(({ x, y }) => [
      { x: x - side, y },
      { x: x + side, y },
    ]);
    return { from, to, path: curve([{ x: start.x + side, y: start.y }, ...crossings, { x: end.x - side, y: end.y }]) };
  });
  const { width = 0, height = 0 } = graph.graph();
  const placed = boxes.map((box) => ({
    ...box,
    x: centreOf(box.id).x - BOX.width / 2,
    y: centreOf(box.id).y - BOX.height / 2,
  }));
  return { width, height, boxes: placed, edges };
}

/** Unconnected parts are laid out one under another. Together, their boxes would mingle. */
export function draw(boxes: readonly Box[]): Drawing {
  let height = MARGIN / 2;
  const parts = connectedGroups(boxes).map((group) => {
    const part = drawConnected(group, height);
    height += part.height;
    return part;
  });
  return {
    width: Math.max(0, ...parts.map(({ width }) => width)),
    height: height + MARGIN / 2,
    boxes: parts.flatMap((part) => part.boxes),
    edges: parts.flatMap(({ edges }) => edges),
  };
}

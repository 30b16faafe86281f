import type { NodeSummary } from '../../api.ts';
import { counted } from '../format.ts';

/** A box in the graph: a node, or a folder of them. */
export interface Box {
  readonly id: string;
  readonly name: string;
  readonly kind: NodeSummary['kind'] | 'folder';
  readonly form: string;
  readonly parents: readonly string[];
}

/** A box and all that is within `depth` steps upstream or downstream of it. */
export function relatives(boxes: readonly Box[], id: string, depth = Infinity): Set<string> {
  const parents = new Map(boxes.map((box) => [box.id, box.parents]));
  const children = new Map<string, string[]>();
  for (const box of boxes)
    for (const parent of box.parents) children.get(parent)?.push(box.id) ?? children.set(parent, [box.id]);
  const found = new Set([id]);
  for (const edges of [parents, children]) {
    const seen = new Set<string>();
    for (let step = 0, edge = [id]; step < depth && edge.length > 0; step++) {
      edge = edge.flatMap((each) => edges.get(each) ?? []).filter((each) => !seen.has(each) && seen.add(each));
    }
    for (const each of seen) found.add(each);
  }
  return found;
}

export function among(boxes: readonly Box[], ids: ReadonlySet<string>): Box[] {
  return boxes
    .filter(({ id }) => ids.has(id))
    .map((box) => ({ ...box, parents: box.parents.filter((id) => ids.has(id)) }));
}

/** Some nodes, with those that they read and the dashboards that show them. */
export function withEnds(nodes: readonly NodeSummary[], isChosen: (node: NodeSummary) => boolean): Box[] {
  const chosen = new Set(nodes.filter(isChosen).map(({ id }) => id));
  const inputs = nodes.flatMap(({ id, parents }) => (chosen.has(id) ? parents : []));
  const ends = nodes.filter(({ kind, parents }) => kind === 'dashboard' && parents.some((id) => chosen.has(id)));
  return among(nodes, new Set([...chosen, ...inputs, ...ends.map(({ id }) => id)]));
}

export function byFolder(nodes: readonly NodeSummary[]): Box[] {
  const folderOf = new Map(nodes.map(({ id, folder }) => [id, folder]));
  return [...new Set(folderOf.values())].map((folder) => {
    const members = nodes.filter((node) => node.folder === folder);
    const parents = new Set(members.flatMap(({ parents }) => parents.flatMap((id) => folderOf.get(id) ?? [])));
    parents.delete(folder);
    return {
      id: folder,
      name: folder.replace(/^models\//, ''),
      kind: 'folder',
      form: counted(members.length, 'node'),
      parents: [...parents],
    };
  });
}

/** The sets of boxes that edges join, the largest first. */
export function connectedGroups(boxes: readonly Box[]): Box[][] {
  const groupOf = new Map(boxes.map((box) => [box.id, [box]]));
  for (const { id, parents } of boxes) {
    for (const parent of parents) {
      const [own, other] = [groupOf.get(id), groupOf.get(parent)];
      if (!own || !other || own === other) continue;
      other.push(...own);
      for (const member of own) groupOf.set(member.id, other);
    }
  }
  return [...new Set(groupOf.values())].sort((left, right) => right.length - left.length);
}

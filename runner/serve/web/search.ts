import type { NodeSummary } from '../api.ts';

export interface Match {
  readonly node: NodeSummary;
  /** The columns that the words were found in. */
  readonly columns: readonly string[];
}

/** The nodes that hold every word somewhere, those that have them in their names first. */
export function search(nodes: readonly NodeSummary[], text: string): Match[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const scored = nodes.flatMap((node) => {
    const name = node.name.toLowerCase();
    const about = [node.description, node.folder, node.form, ...node.tags].join(' ').toLowerCase();
    const columns = new Set<string>();
    let score = 0;
    for (const word of words) {
      const found = node.columns.filter((column) =>
        `${column.name} ${column.description}`.toLowerCase().includes(word),
      );
      const points =
        name === word ? 100 : name.includes(word) ? 10 : about.includes(word) ? 3 : Math.min(found.length, 1);
      if (points === 0) return [];
      if (points < 10) for (const column of found) columns.add(column.name);
      score += points;
    }
    return [{ node, columns: [...columns], score }];
  });
  return scored.sort(
    (left, right) =>
      right.score - left.score ||
      left.node.folder.localeCompare(right.node.folder) ||
      left.node.name.localeCompare(right.node.name),
  );
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';

interface Entry {
  readonly resource_type: string;
  readonly relation_name: string;
  readonly compiled_code?: string;
  readonly config: { readonly materialized: string };
  readonly depends_on: { readonly nodes: readonly string[] };
}

/** The models and data tests that `etl compile` wrote to `targetPath` as plain statements, parents first. */
export function straightSql(targetPath: string): { statements: string[]; tables: string[] } {
  const nodes: Record<string, Entry> = JSON.parse(readFileSync(join(targetPath, 'manifest.json'), 'utf8')).nodes;
  const [statements, tables]: [string[], string[]] = [[], []];
  const seen = new Set<string>();
  const visit = (id: string): void => {
    const node = nodes[id];
    if (!node?.compiled_code || seen.has(id)) return;
    seen.add(id);
    node.depends_on.nodes.forEach(visit);
    const kind = node.config.materialized === 'view' ? 'view' : 'table';
    if (node.resource_type === 'test') statements.push(`select count(*) from (\n${node.compiled_code}\n)`);
    else statements.push(`create ${kind} ${node.relation_name} as\n${node.compiled_code}`);
    if (node.resource_type === 'model' && kind === 'table') tables.push(node.relation_name);
  };
  Object.keys(nodes).forEach(visit);
  return { statements, tables };
}

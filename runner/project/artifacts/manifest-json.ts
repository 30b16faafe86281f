import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Invocation } from '../../context/renderer.ts';
import { EtlError, messageOf } from '../../core/errors.ts';
import type { JsonObject } from '../../core/json.ts';
import { redact } from '../../core/secrets.ts';
import type { Manifest, Node } from '../manifest.ts';
import { macrosOf } from './macro-entries.ts';
import { manifestEntry } from './node-entry.ts';

type CompiledSql = Iterable<readonly [id: string, sql: string]>;
type Section = 'nodes' | 'sources' | 'exposures' | 'unit_tests';

const SECTIONS: Partial<Record<Node['kind'], Section>> = {
  source: 'sources',
  exposure: 'exposures',
  unit_test: 'unit_tests',
};

/** What manifest.json holds. */
export function manifestJson(manifest: Manifest, invocation?: Invocation, compiledSql: CompiledSql = []): JsonObject {
  const compiled = new Map(compiledSql);
  const sections: Record<Section, Record<string, JsonObject>> = {
    nodes: {},
    sources: {},
    exposures: {},
    unit_tests: {},
  };
  const nodes = Object.values(manifest.nodes);
  const parents: Record<string, readonly string[]> = {};
  const children: Record<string, string[]> = {};
  for (const { id } of nodes) children[id] = [];
  for (const node of nodes) {
    const entry = manifestEntry(manifest, node, invocation?.dialect);
    const sql = compiled.get(node.id);
    sections[SECTIONS[node.kind] ?? 'nodes'][node.id] =
      sql === undefined ? entry : Object.assign(entry, { compiled: true, compiled_code: sql });
    parents[node.id] = node.dependsOn;
    for (const parent of node.dependsOn) children[parent]?.push(node.id);
  }
  const metadata = {
    dbt_schema_version: 'https://schemas.getdbt.com/dbt/manifest/v12.json',
    generated_at: new Date().toISOString(),
    invocation_id: invocation?.id,
    project_name: manifest.name,
    adapter_type: manifest.target.type,
    env: {},
  };
  return {
    metadata,
    ...sections,
    macros: macrosOf(manifest).entries,
    groups: manifest.groups,
    selectors: manifest.selectors,
    parent_map: parents,
    child_map: children,
  };
}

export function writeManifestJson(manifest: Manifest, invocation: Invocation, compiledSql: CompiledSql): void {
  const content = manifestJson(manifest, invocation, compiledSql);
  const path = join(manifest.targetPath, 'manifest.json');
  try {
    // Another command may be reading it as its `--state`.
    const partial = `${path}.${process.pid}`;
    mkdirSync(manifest.targetPath, { recursive: true });
    writeFileSync(partial, redact(JSON.stringify(content)));
    renameSync(partial, path);
  } catch (error) {
    throw new EtlError(`cannot write ${path}: ${messageOf(error)}`);
  }
}

import type { JsonObject } from '../core/json.ts';
import type { RelationName } from '../core/relation.ts';
import type { ColumnDoc, Manifest, Node } from '../project/manifest.ts';
import type { Subject } from './inspector.ts';

// Nodes as templates see them in `model` and `graph`, under the field names of dbt's manifest.

const versionOf = (version: string | undefined): string | number | null =>
  version === undefined ? null : String(Number(version)) === version ? Number(version) : version;

export function subjectOf(node: Node): Subject {
  return {
    id: node.id,
    kind: node.kind,
    name: node.name,
    packageName: node.packageName,
    path: node.at.path,
    fqn: node.fqn,
    tags: node.tags,
    version: node.kind === 'model' ? node.version : undefined,
    config: 'config' in node ? node.config.all : undefined,
    relation: 'relation' in node ? node.relation : undefined,
  };
}

export function describeSubject(subject: Subject, relation: RelationName | undefined): JsonObject {
  const { kind = 'model', name, packageName, tags = [], config = {} } = subject;
  const file = subject.path?.replace(/^dbt_packages\/[^/]+\//, '') ?? '';
  return {
    unique_id: subject.id ?? `${kind}.${packageName}.${name}`,
    resource_type: kind,
    name,
    package_name: packageName,
    original_file_path: file,
    path: file.slice(file.indexOf('/') + 1),
    fqn: subject.fqn ?? [packageName, name],
    tags,
    meta: config.meta ?? {},
    description: '',
    columns: {},
    config: { enabled: true, schema: null, alias: null, database: null, tags, meta: {}, ...config },
    version: versionOf(subject.version),
    language: 'sql',
    database: relation?.database ?? null,
    schema: relation?.schema,
    alias: relation?.identifier,
    depends_on: { nodes: [], macros: [] },
    refs: [],
    sources: [],
  };
}

function describeColumn({ name, description, dataType, meta, constraints }: ColumnDoc): JsonObject {
  const checks = constraints.map(({ type, expression }) => ({ type, expression: expression ?? null }));
  return {
    name,
    description,
    data_type: dataType ?? null,
    meta,
    constraints: checks,
    tags: [],
    quote: null,
    config: { meta, tags: [] },
  };
}

function particulars(node: Node): JsonObject {
  switch (node.kind) {
    case 'model': {
      const { all, materialized, contractEnforced } = node.config;
      return {
        latest_version: versionOf(node.latestVersion),
        access: all.access ?? 'protected',
        group: all.group ?? null,
        contract: { enforced: contractEnforced },
        config: { materialized },
      };
    }
    case 'source':
      return {
        source_name: node.sourceName,
        identifier: node.relation.identifier,
        loaded_at_field: node.freshness?.loadedAtField ?? null,
      };
    case 'test': {
      const { generic, config } = node;
      return {
        config: { materialized: 'test', severity: config.all.severity ?? config.severity.toUpperCase() },
        attached_node: generic?.attachedTo,
        column_name: generic && (generic.arguments.column_name ?? null),
        test_metadata: generic && {
          name: generic.name,
          namespace: generic.namespace ?? null,
          kwargs: generic.arguments,
        },
      };
    }
    case 'exposure':
      return node.properties;
    default:
      return { config: { materialized: node.kind } };
  }
}

export function describeNode(manifest: Manifest, node: Node, spell: (relation: RelationName) => string): JsonObject {
  const relation = 'relation' in node ? node.relation : undefined;
  const common = describeSubject(subjectOf(node), relation);
  const own = particulars(node);
  const parents = node.dependsOn.flatMap((id) => manifest.nodes[id] ?? []);
  return {
    ...common,
    ...own,
    config: { ...(common.config as JsonObject), ...(own.config as JsonObject | undefined) },
    description: node.description,
    meta: node.meta,
    columns:
      'columns' in node ? Object.fromEntries(node.columns.map((column) => [column.name, describeColumn(column)])) : {},
    relation_name: relation && spell(relation),
    raw_code: 'code' in node ? node.code.text : undefined,
    depends_on: { nodes: node.dependsOn, macros: [] },
    refs: parents.flatMap((parent) =>
      parent.kind === 'source' ? [] : { name: parent.name, package: null, version: null },
    ),
    sources: parents.flatMap((parent) => (parent.kind === 'source' ? [[parent.sourceName, parent.name]] : [])),
  };
}

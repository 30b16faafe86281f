import { fileURLToPath } from 'node:url';
import { remove, writeTree } from '../support/folders.ts';
import { inputsOf, MEASURES, type Model } from '../support/models.ts';
import type { Compiler } from './compiler.ts';
import { runPeer } from './install.ts';

const CONFIG = `gateways:
  local:
    connection:
      type: duckdb
      database: bench.duckdb
      connector_config:
        autoinstall_known_extensions: false
model_defaults:
  dialect: duckdb
  optimize_query: false
disable_anonymized_analytics: true
`;

const MACRO = `from sqlglot import exp
from sqlmesh import macro


@macro()
def blend(evaluator, left, right, factor):
    return (exp.func("coalesce", left, 0) * factor + exp.func("coalesce", right, 0)) % 1009
`;

function sqlOf(model: Model): string {
  return `MODEL (
  name main.${model.name},
  kind FULL,
  description 'A model of layer ${model.layer}.',
  column_descriptions (id = 'The key.'),
  audits (unique_values(columns := (id)), not_null(columns := (id)))
);

select
    a.id,
    @EACH([${MEASURES.join(', ')}], measure -> @blend(a.@measure, b.@measure, ${model.factor}) as @measure)
${inputsOf(model, (name) => `main.${name}`)}
`;
}

/** With SQLMesh's own macros and not Jinja, and without its query optimizer. */
export function sqlmesh(folder: string, models: readonly Model[]): Compiler {
  const files = models.map((model) => [`models/layer_${model.layer}/${model.name}.sql`, sqlOf(model)]);
  writeTree(folder, { 'config.yaml': CONFIG, 'macros/blend.py': MACRO, ...Object.fromEntries(files) });
  let compiled: Record<string, string> = {};
  return {
    compile() {
      remove(folder, '.cache', 'logs', 'bench.duckdb');
      const script = fileURLToPath(new URL('sqlmesh-compile.py', import.meta.url));
      const measured = runPeer('sqlmesh', ['python', '-I', script], folder, { SQLMESH_HOME: `${folder}.home` });
      compiled = JSON.parse(measured.stdout).models;
      return measured;
    },
    compiled: ({ name }) => compiled[name],
  };
}

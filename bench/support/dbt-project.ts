import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { remove, writeTree } from './folders.ts';
import { inputsOf, MEASURES, type Model } from './models.ts';
import type { Measured } from './process.ts';

const PROJECT = `name: bench
version: 1.0.0
config-version: 2
profile: bench
models:
  bench:
    +materialized: table
`;

const PROFILE = `bench:
  target: dev
  outputs:
    dev:
      type: duckdb
      path: bench.duckdb
      threads: 4
      settings:
        autoinstall_known_extensions: false
`;

const MACRO = `{% macro blend(left, right, factor) -%}
(coalesce({{ left }}, 0) * {{ factor }} + coalesce({{ right }}, 0)) % 1009
{%- endmacro %}
`;

const pathOf = ({ layer, name }: Model): string => `models/layer_${layer}/${name}`;

function sqlOf(model: Model): string {
  return `select
    a.id
    {%- for measure in ['${MEASURES.join("', '")}'] %},
    {{ blend('a.' ~ measure, 'b.' ~ measure, ${model.factor}) }} as {{ measure }}
    {%- endfor %}
${inputsOf(model, (name) => `{{ ref('${name}') }}`)}
`;
}

function yamlOf({ name, layer }: Model): string {
  return `version: 2
models:
  - name: ${name}
    description: A model of layer ${layer}.
    columns:
      - name: id
        description: The key.
        data_tests:
          - unique
          - not_null
`;
}

/** Runs a command on the project in `folder`. */
export type Tool = (command: readonly string[], folder: string) => Measured;

/** The generated models as a dbt project, which etl and both of dbt's engines read unchanged. */
export class DbtProject {
  readonly folder: string;
  readonly database: string;
  readonly #tool: Tool;

  constructor(folder: string, models: readonly Model[], tool: Tool) {
    this.folder = folder;
    this.database = join(folder, 'bench.duckdb');
    this.#tool = tool;
    writeTree(folder, { 'dbt_project.yml': PROJECT, 'profiles.yml': PROFILE, 'macros/blend.sql': MACRO });
    for (const model of models) this.write(model);
  }

  write(model: Model): void {
    writeTree(this.folder, { [`${pathOf(model)}.sql`]: sqlOf(model), [`${pathOf(model)}.yml`]: yamlOf(model) });
  }

  run(...command: string[]): Measured {
    return this.#tool(command, this.folder);
  }

  /** Runs a command with nothing kept from an earlier one. */
  cold(command: string): Measured {
    remove(this.folder, 'target', 'logs', 'bench.duckdb', 'bench.duckdb.wal');
    return this.run(command);
  }

  compiled(model: Model): string {
    return readFileSync(join(this.folder, 'target', 'compiled', 'bench', `${pathOf(model)}.sql`), 'utf8');
  }
}

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { writeTree } from '../support/folders.ts';
import { inputsOf, MEASURES, type Model } from '../support/models.ts';
import type { Compiler } from './compiler.ts';
import { DATAFORM, INSTALLERS, runPeer } from './install.ts';

interface Graph {
  readonly tables: readonly { readonly target: { readonly name: string }; readonly query: string }[];
}

const MACRO = `module.exports = {
  blend: (left, right, factor) => \`(coalesce(\${left}, 0) * \${factor} + coalesce(\${right}, 0)) % 1009\`,
};
`;

function sqlxOf(model: Model): string {
  const column = `macros.blend('a.' + measure, 'b.' + measure, ${model.factor}) + ' as ' + measure`;
  return `config {
  type: "table",
  description: "A model of layer ${model.layer}.",
  columns: { id: "The key." },
  assertions: { uniqueKey: ["id"], nonNull: ["id"] }
}

select
    a.id,
    \${${JSON.stringify(MEASURES)}.map((measure) => ${column}).join(', ')}
${inputsOf(model, (name) => `\${ref("${name}")}`)}
`;
}

/** Dataform compiles only for BigQuery, which it does not connect to for that. */
export function dataform(folder: string, models: readonly Model[]): Compiler {
  const files = models.map((model) => [`definitions/layer_${model.layer}/${model.name}.sqlx`, sqlxOf(model)]);
  writeTree(folder, {
    'workflow_settings.yaml': 'defaultProject: bench\ndefaultDataset: main\ndefaultLocation: US\n',
    'package.json': JSON.stringify({ dependencies: { '@dataform/core': DATAFORM['@dataform/core'] } }),
    'includes/macros.js': MACRO,
    ...Object.fromEntries(files),
  });
  // Its sandbox reads nothing outside the project, so a link would not do.
  const core = join('@dataform', 'core');
  cpSync(join(INSTALLERS.dataform(), '..', core), join(folder, 'node_modules', core), { recursive: true });
  let graph: Graph = { tables: [] };
  return {
    compile() {
      const measured = runPeer('dataform', ['dataform', 'compile', '.', '--json', '--timeout', '30m'], folder);
      graph = JSON.parse(measured.stdout);
      return measured;
    },
    compiled: ({ name }) => graph.tables.find(({ target }) => target.name === name)?.query.replaceAll('`', ''),
  };
}

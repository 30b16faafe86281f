import { type Command, Option } from 'commander';
import { labelOf, nodeOf } from '../../build/project.ts';
import { select } from '../../build/selection.ts';
import { stringifyExact } from '../../core/json.ts';
import type { Node } from '../../project/manifest.ts';
import { type Cli, projectFor, selectOptionsOf } from '../context.ts';
import {
  type ProjectFlags,
  type SelectionFlags,
  withExamples,
  withProjectFlags,
  withSelectionFlags,
} from '../flags.ts';

function selectorOf(node: Node): string {
  const isPrefixed = node.kind === 'source' || node.kind === 'exposure' || node.kind === 'unit_test';
  return isPrefixed ? `${node.kind}:${node.packageName}.${labelOf(node)}` : node.fqn.join('.');
}

/** As in dbt's `--output`. */
const OUTPUTS = {
  selector: selectorOf,
  name: labelOf,
  path: ({ at }: Node): string => at.path,
  json: (node: Node): string =>
    stringifyExact({
      name: node.name,
      resource_type: node.kind,
      package_name: node.packageName,
      original_file_path: node.at.path,
      unique_id: node.id,
      alias: 'relation' in node ? node.relation.identifier : undefined,
      source_name: node.kind === 'source' ? node.sourceName : undefined,
      config: 'config' in node ? node.config.all : {},
      tags: node.tags,
      depends_on: { nodes: node.dependsOn },
    }),
};

interface ListFlags extends ProjectFlags, SelectionFlags {
  readonly output: keyof typeof OUTPUTS;
}

async function list(cli: Cli, flags: ListFlags): Promise<void> {
  const project = await projectFor(cli, 'list', flags);
  const { selected } = select(project, await selectOptionsOf(cli, flags));
  const ids = [...selected].sort().filter((id) => flags.resourceType?.length || !id.startsWith('analysis.'));
  const lines = ids.map((id) => OUTPUTS[flags.output](nodeOf(project, id)));
  cli.reporter.result(lines.join('\n'), { command: 'ls', nodes: lines });
}

export function registerLs(program: Command, cli: Cli): void {
  const command = withSelectionFlags(program.command('ls').alias('list').description('list the selected nodes'));
  command.addOption(
    new Option('--output <form>', 'what to print of each').choices(Object.keys(OUTPUTS)).default('selector'),
  );
  withExamples(withProjectFlags(command), {
    'etl ls --select +orders --resource-type model': 'a model and the models that it is built from',
    'etl ls --select tag:daily --output json': 'one JSON object a line',
  }).action((flags) => list(cli, flags));
}

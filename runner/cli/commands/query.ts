import { type Command, Option } from 'commander';
import { counted } from '../../core/text.ts';
import { type Cli, projectFor } from '../context.ts';
import { type ProjectFlags, withExamples, withProjectFlags } from '../flags.ts';
import { ROW_FORMATS, type RowFormat, writeRows } from '../output/rows.ts';

async function queryCommand(cli: Cli, sql: string, flags: ProjectFlags & { format: RowFormat }): Promise<void> {
  const { query } = await import('../../build/query.ts');
  const project = await projectFor(cli, 'query', flags);
  await query(project, sql, async (pieces) => {
    const rows = await writeRows(cli.io.stdout, flags.format, pieces);
    if (flags.format === 'table') project.emit({ kind: 'message', level: 'info', text: `(${counted(rows, 'row')})` });
  });
}

export function registerQuery(program: Command, cli: Cli): void {
  const command = program
    .command('query')
    .description('run SQL, which may use ref() and macros, on the warehouse; it can only read')
    .argument('<sql>')
    .addOption(new Option('--format <format>', 'how to print the rows').choices(ROW_FORMATS).default('table'));
  withExamples(withProjectFlags(command), {
    'etl query "select * from orders limit 10"': 'look at a table',
    'etl query "select * from {{ ref(\'orders\') }}" --format csv > orders.csv': 'export a model',
  }).action((sql, flags) => queryCommand(cli, sql, flags));
}

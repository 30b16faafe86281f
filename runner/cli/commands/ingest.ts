import type { Command } from 'commander';
import type { Cli } from '../context.ts';
import { withExamples, withProjectFlags, withSelectionFlags } from '../flags.ts';
import { type RunFlags, runCommand } from '../run-command.ts';

export function registerIngest(program: Command, cli: Cli): void {
  const command = program
    .command('ingest')
    .description('load what is new in the selected sources into their raw tables');
  withExamples(withProjectFlags(withSelectionFlags(command)), {
    'etl ingest': 'every source',
    'etl ingest --select source:shop.orders': 'one table',
  }).action((flags: RunFlags) => runCommand(cli, 'ingest', flags));
}

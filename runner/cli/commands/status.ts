import type { Command } from 'commander';
import { select } from '../../build/selection.ts';
import { type Cli, projectFor, selectOptionsOf } from '../context.ts';
import {
  type ProjectFlags,
  type SelectionFlags,
  withExamples,
  withProjectFlags,
  withSelectionFlags,
} from '../flags.ts';

async function statusCommand(cli: Cli, flags: ProjectFlags & SelectionFlags): Promise<void> {
  const { statusOf } = await import('../../build/monitor/status.ts');
  const { statusData, statusText } = await import('../output/status-report.ts');
  const project = await projectFor(cli, 'status', flags);
  const status = await statusOf(project, select(project, await selectOptionsOf(cli, flags)).selected);
  cli.reporter.result(statusText(status), { command: 'status', ...statusData(status) });
}

export function registerStatus(program: Command, cli: Cli): void {
  const command = program
    .command('status')
    .description("show each source's rows, rejects, lag and age, and each model's last build and tests");
  withExamples(withProjectFlags(withSelectionFlags(command)), {
    'etl status': 'how the whole warehouse stands',
    'etl status --select source:farm+': 'one source and all that is built from it',
    'etl status --log-format json': 'the same figures for a monitoring script',
  }).action((flags) => statusCommand(cli, flags));
}

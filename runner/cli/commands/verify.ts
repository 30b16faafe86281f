import type { Command } from 'commander';
import { isFailure } from '../../build/results.ts';
import { select } from '../../build/selection.ts';
import { counted } from '../../core/text.ts';
import { type Cli, projectFor, selectOptionsOf } from '../context.ts';
import {
  type ProjectFlags,
  type SelectionFlags,
  withExamples,
  withProjectFlags,
  withSelectionFlags,
} from '../flags.ts';
import { countsOf } from '../output/summary.ts';

async function verifyCommand(cli: Cli, flags: ProjectFlags & SelectionFlags): Promise<void> {
  const { verify } = await import('../../build/verify.ts');
  const project = await projectFor(cli, 'verify', flags);
  const results = await verify(project, select(project, await selectOptionsOf(cli, flags)).selected);
  project.emit({
    kind: 'run_finished',
    results,
    seconds: (Date.now() - project.invocation.startedAt.getTime()) / 1000,
  });
  const failed = results.filter(isFailure).length;
  const all = counted(results.length, 'incremental model');
  const text =
    results.length === 0
      ? 'No incremental model is selected.'
      : failed > 0
        ? `\n${failed} of ${all} failed.`
        : `\nChecked ${all}: no row differs from a full refresh.`;
  cli.reporter.result(text, { command: 'verify', success: failed === 0, counts: countsOf(results) });
  if (failed > 0) cli.fail();
}

export function registerVerify(program: Command, cli: Cli): void {
  const command = program
    .command('verify')
    .description('recompute incremental models aside, and report the rows that differ');
  withExamples(withProjectFlags(withSelectionFlags(command)), {
    'etl verify': 'check every incremental model; it exits with 1 if any differs',
    'etl verify --select +daily_totals': 'one model and those that it is built from',
  }).action((flags) => verifyCommand(cli, flags));
}

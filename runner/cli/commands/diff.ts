import { type Command, InvalidArgumentError } from 'commander';
import { isFailure } from '../../build/results.ts';
import { select } from '../../build/selection.ts';
import { TOLERANCE } from '../../core/compare.ts';
import { UsageError } from '../../core/errors.ts';
import { counted } from '../../core/text.ts';
import type { DiffOptions } from '../../diff/diff.ts';
import { type Cli, projectFor, selectOptionsOf } from '../context.ts';
import {
  type ProjectFlags,
  type SelectionFlags,
  withExamples,
  withProjectFlags,
  withSelectionFlags,
} from '../flags.ts';
import { countsOf } from '../output/summary.ts';

type DiffFlags = ProjectFlags & SelectionFlags & DiffOptions & { readonly against: string };

function tolerance(text: string): number {
  const value = text.trim() ? Number(text) : Number.NaN;
  if (!(value >= 0 && value < 1))
    throw new InvalidArgumentError('It must be a number from 0 to below 1, such as 1e-6.');
  return value;
}

const names = (text: string, earlier: readonly string[] = []): string[] => [
  ...earlier,
  ...text.split(',').filter(Boolean),
];

async function diffCommand(cli: Cli, flags: DiffFlags): Promise<void> {
  const { diff } = await import('../../diff/diff.ts');
  const project = await projectFor(cli, 'diff', flags);
  const against = await projectFor(cli, 'diff', { ...flags, target: flags.against });
  const results = await diff(project, against, select(project, await selectOptionsOf(cli, flags)).selected, flags);
  const compared = results.filter(({ status }) => status !== 'skipped').length;
  if (compared === 0) throw new UsageError('no model is selected that both targets store, so nothing was compared');
  const seconds = (Date.now() - project.invocation.startedAt.getTime()) / 1000;
  project.emit({ kind: 'run_finished', results, seconds });
  const failed = results.filter(isFailure).length;
  const outcome = failed > 0 ? counted(failed, 'differs', 'differ') : 'no row differs';
  cli.reporter.result(
    `\nCompared ${counted(compared, 'model')} in ${project.manifest.target.name} and ${flags.against}: ${outcome}.`,
    { command: 'diff', success: failed === 0, counts: countsOf(results) },
  );
  if (failed > 0) cli.fail();
}

export function registerDiff(program: Command, cli: Cli): void {
  const command = program
    .command('diff')
    .description('compare the models of two targets, row by row')
    .requiredOption('--against <target>', 'the other target')
    .option('--key <column...>', 'match rows by these (default: unique_key, a primary key or a unique test)', names)
    .option('--ignore <column...>', 'leave these columns out', names)
    .option('--tolerance <number>', 'how far floats may differ, relative above 1', tolerance, TOLERANCE);
  withExamples(withProjectFlags(withSelectionFlags(command)), {
    'etl diff --target dev --against prd': 'compare every model; it exits with 1 if any differs',
    'etl diff --against prd --select orders --key id --ignore updated_at': 'one model, by a key of your choice',
  }).action((flags) => diffCommand(cli, flags));
}

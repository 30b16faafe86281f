import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { messageOf, UsageError } from '../../core/errors.ts';
import { packageRoot } from '../../core/package-root.ts';
import { listed } from '../../core/text.ts';
import type { Cli } from '../context.ts';
import { withExamples } from '../flags.ts';

const IGNORED = ['target/', 'dbt_packages/', '.etl/', 'blobs/', '*.duckdb', '*.duckdb.wal', ''].join('\n');

/** For each template, its folder and the entries of it that make a project. */
const TEMPLATES = {
  starter: (): [string, string[]] => {
    const folder = join(packageRoot, 'runner', 'builtin', 'starter');
    return [folder, readdirSync(folder)];
  },
  sensors: (): [string, string[]] => {
    const sources = readdirSync(join(packageRoot, 'sources')).filter((name) => name !== 'simulator');
    return [
      packageRoot,
      [
        'etl.yml',
        'profiles.yml',
        'models',
        'macros',
        'seeds',
        'tests',
        ...sources.map((name) => join('sources', name)),
      ],
    ];
  },
};

function init(cli: Cli, given: string, template: keyof typeof TEMPLATES): void {
  const folder = resolve(cli.io.cwd, given);
  const [from, entries] = TEMPLATES[template]();
  const taken = [...entries, 'dbt_project.yml'].filter((entry) => existsSync(join(folder, entry)));
  if (taken.length > 0) throw new UsageError(`${given} already has ${listed(taken)}; choose a new or empty folder`);
  try {
    mkdirSync(folder, { recursive: true });
    for (const entry of entries) cpSync(join(from, entry), join(folder, entry), { recursive: true });
    if (!existsSync(join(folder, '.gitignore'))) writeFileSync(join(folder, '.gitignore'), IGNORED);
  } catch (error) {
    throw new UsageError(`cannot make a project in ${given}: ${messageOf(error)}`);
  }
  const program = cli.io.env.npm_command === 'exec' ? 'npx etl' : 'etl';
  const place = folder === cli.io.cwd ? '' : ` --project-dir ${/\s/.test(given) ? `"${given}"` : given}`;
  cli.reporter.result(`Made a project in ${given}. To build it:\n  ${program} build${place}`, {
    command: 'init',
    folder,
  });
}

export function registerInit(program: Command, cli: Cli): void {
  const command = program
    .command('init')
    .description('make a working project in a folder')
    .argument('<folder>')
    .addOption(
      new Option('--template <name>', 'which project to copy').choices(Object.keys(TEMPLATES)).default('starter'),
    );
  withExamples(command, {
    'etl init my_project': 'a small project: one source, one seed, two models and their tests',
    'etl init my_project --template sensors': 'the whole sensor warehouse, with its samples',
  }).action((folder, { template }) => init(cli, folder, template));
}

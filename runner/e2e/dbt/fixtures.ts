import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../core/package-root.ts';
import type { Engine } from '../support/engines.ts';
import { testProject } from '../support/project.ts';

const batches = (start: string, end: string) => ['--event-time-start', start, '--event-time-end', end];

/** The projects in ./projects, each with the commands that it is put through. */
export const STEPS = {
  history: [
    ['build', '--vars', '{day: 1}', ...batches('2024-01-01', '2024-01-03')],
    ['build', '--vars', '{day: 2}', ...batches('2024-01-01', '2024-01-03')],
    ['build', '--vars', '{day: 3}', ...batches('2024-01-02', '2024-01-04')],
  ],
  library: [['build'], ['run', '--select', 'clauses', 'keyed', 'files']],
};

export async function fixtureProject(engine: Engine, name: string) {
  const project = await testProject(engine);
  project.remove('etl.yml');
  cpSync(join(packageRoot, 'runner', 'e2e', 'dbt', 'projects', name), project.dir, { recursive: true });
  return project;
}

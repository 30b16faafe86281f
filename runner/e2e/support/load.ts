import { onTestFinished } from 'vitest';
import { dialectOf } from '../../adapters/open.ts';
import { formatError } from '../../core/errors.ts';
import { loadProject } from '../../project/load-project.ts';
import { scratchFolder } from './engines.ts';
import { TestProject } from './project.ts';

/** A project named `shop` that is only loaded, never built. */
export function loadable(files = {}, projectFile = 'etl.yml') {
  const project = new TestProject(scratchFolder(onTestFinished), {});
  project.write({
    [projectFile]: 'name: shop\nprofile: shop\n',
    'profiles.yml': 'shop:\n  target: dev\n  outputs:\n    dev:\n      type: duckdb\n      path: shop.duckdb\n',
    ...files,
  });
  const load = (options = {}, invocation = {}) =>
    loadProject({ projectDir: project.dir, env: {}, ...options }, (target) => ({
      id: 'id',
      command: 'build',
      startedAt: new Date(),
      fullRefresh: false,
      empty: false,
      dialect: dialectOf(target),
      log() {},
      ...invocation,
    }));
  return Object.assign(project, { load, error: (options = {}) => load(options).then(() => 'it loaded', formatError) });
}

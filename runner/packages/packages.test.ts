import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { c as pack } from 'tar';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../e2e/support/engines.ts';
import { TestProject } from '../e2e/support/project.ts';

function folderWith(files) {
  const project = new TestProject(scratchFolder(onTestFinished), {});
  project.write(files);
  return project;
}

const packageFiles = (name, answer, prefix = '') => ({
  [`${prefix}dbt_project.yml`]: `name: ${name}\n`,
  [`${prefix}macros/answer.sql`]: `{% macro answer() %}'${answer}'{% endmacro %}`,
});

/** A hub on this machine. `releases` maps owner/name to versions, each with more members of its listing. */
async function startHub(releases) {
  const hub = { url: '', failures: 0, isCorrupt: false };
  const server = createServer((request, response) => {
    const [, name] = /^\/api\/v1\/(.+)\.json$/.exec(request.url) ?? [];
    const [, short, version] = /^\/files\/\w+\/(\w+)\/(.+)$/.exec(request.url) ?? [];
    if (hub.failures-- > 0) return response.writeHead(503).end();
    if (short) {
      const archive = pack({ cwd: folderWith(packageFiles(short, version, 'top/')).dir, gzip: true, sync: true }, [
        'top',
      ]).read();
      return response.end(hub.isCorrupt ? archive.subarray(0, archive.length - 40) : archive);
    }
    if (!releases[name]) return response.writeHead(404).end();
    const versions = Object.entries(releases[name]).map(([each, more]) => [
      each,
      { downloads: { tarball: `${hub.url}/files/${name}/${each}` }, ...more },
    ]);
    response.end(JSON.stringify({ versions: Object.fromEntries(versions) }));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  hub.url = `http://127.0.0.1:${server.address().port}`;
  return hub;
}

function shop(packages, hub = { url: 'http://127.0.0.1:1' }) {
  const project = folderWith({
    'etl.yml': 'name: shop\n',
    'profiles.yml': 'shop:\n  outputs:\n    dev: { type: duckdb }\n',
    'packages.yml': `packages:\n${packages.map((each) => `  - ${each}\n`).join('')}`,
  });
  project.env.DBT_PACKAGE_HUB_URL = hub.url;
  return project;
}

async function answerOf(project, name) {
  const { stdout } = await project.ok('query', `select {{ ${name}.answer() }} as a`, '--format', 'json');
  return JSON.parse(stdout)[0].a;
}

function repository(files) {
  const folder = folderWith(files);
  const git = (...args) =>
    execFileSync(
      'git',
      ['-c', 'user.name=t', '-c', 'user.email=t@example.com', '-c', 'commit.gpgsign=false', ...args],
      { cwd: folder.dir },
    );
  const commit = (more) => {
    folder.write(more);
    git('add', '.');
    git('commit', '-qm', 'change');
  };
  git('init', '-qb', 'main');
  commit({});
  return { dir: folder.dir, git, commit };
}

test('takes the newest hub version that every package accepts, and stays on it until told to upgrade', async () => {
  const utils = {
    '1.0.0': {},
    '1.9.0': {},
    '1.10.0': {},
    '1.11.0-rc.1': {},
    '1.12.0': { require_dbt_version: '>=9.0.0' },
    '2.0.0': {},
  };
  const dates = { '0.1.0': { packages: [{ package: 'acme/utils', version: ['>=1.0.0', '<2.0.0'] }] } };
  const hub = await startHub({ 'acme/utils': utils, 'acme/dates': dates });
  const project = shop(['{ package: acme/utils, version: ">=1.0.0" }', '{ package: acme/dates, version: 0.1.0 }'], hub);
  expect((await project.run('ls')).stderr).toMatch(/packages.yml:1: .*run `etl deps`/);
  hub.failures = 1;
  await project.ok('deps');
  expect(await answerOf(project, 'utils')).toBe('1.10.0');
  utils['1.10.1'] = {};
  await project.ok('deps');
  expect(await answerOf(project, 'utils')).toBe('1.10.0');
  await project.ok('deps --upgrade');
  expect(await answerOf(project, 'utils')).toBe('1.10.1');

  project.write({ 'packages.yml': 'packages: [{ package: acme/utils, version: 1.0.0 }]' });
  hub.isCorrupt = true;
  expect((await project.run('deps')).stderr).toMatch(/packages.yml:1: cannot unpack/);
  expect(readdirSync(project.path('dbt_packages'))).toEqual(['dates', 'utils']);
  hub.isCorrupt = false;
  await project.ok('deps');
  expect(readdirSync(project.path('dbt_packages'))).toEqual(['utils']);
});

test('says who asks for what when no version fits, and names an unknown package', async () => {
  const dates = { '0.1.0': { packages: [{ package: 'acme/utils', version: '<2.0.0' }] } };
  const hub = await startHub({ 'acme/utils': { '1.0.0': {}, '2.0.0': {} }, 'acme/dates': dates });
  const clash = await shop(
    ['{ package: acme/utils, version: 2.0.0 }', '{ package: acme/dates, version: 0.1.0 }'],
    hub,
  ).run('deps');
  expect(clash.stderr).toMatch(/no version of acme\/utils fits.*asks for 2.0.0.*acme\/dates@0.1.0.* asks for <2.0.0/s);
  const unknown = await shop(['{ package: acme/nothing, version: 1.0.0 }'], hub).run('deps');
  expect([unknown.code, unknown.stderr]).toEqual([
    2,
    expect.stringContaining('packages.yml:2: the package hub has no acme/nothing'),
  ]);
});

test('locks a git branch to its commit, and keeps the value of a variable out of the lock', async () => {
  const remote = repository(packageFiles('tools', 'first', 'inner/'));
  remote.git('tag', 'v1');
  remote.git('checkout', '-qb', 'next');
  remote.commit(packageFiles('tools', 'second', 'inner/'));
  remote.git('checkout', '-q', 'main');
  const entry = (revision) => `{ git: "{{ env_var('REMOTE') }}", revision: ${revision}, subdirectory: inner }`;
  const project = shop([entry('next')]);
  project.env.REMOTE = remote.dir;
  await project.ok('deps');
  expect(readFileSync(project.path('package-lock.yml'), 'utf8')).not.toContain(remote.dir);
  remote.git('checkout', '-q', 'next');
  remote.commit(packageFiles('tools', 'third', 'inner/'));
  await project.ok('deps');
  expect(await answerOf(project, 'tools')).toBe('second');
  project.write({ 'packages.yml': `packages: [${entry('v1')}]` });
  await project.ok('deps');
  expect(await answerOf(project, 'tools')).toBe('first');
  project.write({ 'packages.yml': `packages: [${entry('v2')}]` });
  expect((await project.run('deps')).stderr).toContain('has no branch, tag or commit `v2`');
});

test('links a local package and its own packages, so that edits show at once', async () => {
  const project = shop(['local: lib/a']);
  project.write({
    ...packageFiles('a', 'a', 'lib/a/'),
    ...packageFiles('b', 'b', 'lib/b/'),
    'lib/a/packages.yml': 'packages: [{ local: ../b }]',
  });
  await project.ok('deps');
  await project.ok('deps');
  project.write(packageFiles('b', 'edited', 'lib/b/'));
  expect(await answerOf(project, 'b')).toBe('edited');

  project.write({ 'etl.yml': 'name: shop\npackages-install-path: lib\n' });
  expect((await project.run('deps')).stderr).toContain('is in the folder that packages are installed into');
  expect(existsSync(project.path('lib/a/dbt_project.yml'))).toBe(true);
});

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { duckdb } from '../support/engines.ts';
import { cleanEnv, type TestProject, testProject } from '../support/project.ts';
import { needs } from '../support/services.ts';
import { CASES, FILES, PROBE, printedIn } from './context-cases.ts';

async function probeProject() {
  const project = await testProject(duckdb, { ...FILES, 'models/probe.sql': PROBE });
  project.remove('etl.yml');
  project.env.PROBE = 'set';
  return project;
}

function expectCases({ targetDir }: TestProject) {
  const printed = printedIn(readFileSync(join(targetDir, 'compiled', 'shop', 'models', 'probe.sql'), 'utf8'));
  expect(printed.map((output, index) => [CASES[index][0], output])).toEqual(CASES);
}

it("gives templates dbt's context", async () => {
  const project = await probeProject();
  await project.ok('run');
  expectCases(project);
});

describe('beside dbt-duckdb', () => {
  const dbt = needs('ETL_TEST_DBT', 'dbt');
  if (!dbt) return;

  it('the cases are what dbt prints', { timeout: 600_000 }, async () => {
    const project = await probeProject();
    const env = {
      ...cleanEnv(),
      ...project.env,
      DO_NOT_TRACK: '1',
      DBT_SEND_ANONYMOUS_USAGE_STATS: 'false',
      TZ: 'UTC',
    };
    const { status, stdout } = spawnSync(dbt, ['run'], { cwd: project.dir, env, encoding: 'utf8' });
    expect(status, stdout).toBe(0);
    expectCases(project);
  });
});

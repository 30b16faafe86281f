import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { duckdb } from '../support/engines.ts';
import { cleanEnv, type TestProject } from '../support/project.ts';
import { needs } from '../support/services.ts';
import { fixtureProject, STEPS } from './fixtures.ts';
import { outcomesIn, tablesIn } from './observe.ts';

const QUIET = { DO_NOT_TRACK: '1', DBT_SEND_ANONYMOUS_USAGE_STATS: 'false', DBT_DISABLE_VERSION_CHECK: '1', TZ: 'UTC' };
const PROFILE = `shop:
  target: dev
  outputs:
    dev: { type: duckdb, path: shop.duckdb, settings: { autoinstall_known_extensions: false } }
`;

async function observe({ dir, targetDir }: TestProject) {
  return {
    outcomes: outcomesIn(join(targetDir, 'run_results.json')),
    tables: await tablesIn(join(dir, 'shop.duckdb'), dir),
  };
}

describe('beside dbt-duckdb', () => {
  const dbt = needs('ETL_TEST_DBT', 'dbt');
  if (!dbt) return;

  it.each(Object.entries(STEPS))(
    '%s gives the same tables, types and outcomes',
    { timeout: 600_000 },
    async (name, steps) => {
      const [theirs, ours] = [await fixtureProject(duckdb, name), await fixtureProject(duckdb, name)];
      const heir = await fixtureProject(duckdb, name);
      for (const project of [theirs, ours]) project.write({ 'profiles.yml': PROFILE });
      for (const args of steps) {
        const reference = spawnSync(dbt, args, { cwd: theirs.dir, env: { ...cleanEnv(), ...QUIET }, encoding: 'utf8' });
        expect(reference.stdout, reference.stderr).toContain('Done. PASS=');
        const { code, output } = await ours.run(...args);
        expect(code, output + reference.stdout).toBe(reference.status);
        const [expected, actual] = [await observe(theirs), await observe(ours)];
        expect(actual.outcomes, output + reference.stdout).toEqual(expected.outcomes);
        expect(actual.tables, args.join(' ')).toEqual(expected.tables);
        // A third copy takes over the warehouse that dbt began.
        if (args === steps[0]) cpSync(theirs.dir, heir.dir, { recursive: true });
        else {
          await heir.run(...args);
          expect((await observe(heir)).tables, 'after taking over').toEqual(expected.tables);
        }
      }
    },
  );
});

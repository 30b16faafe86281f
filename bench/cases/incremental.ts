import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Bench, Case } from '../support/case.ts';
import { FarmHistory } from '../support/farm-history.ts';
import { etl, figureOf, type Measured, node } from '../support/process.ts';

const NEW_ROWS = 5000;

interface Warehouse {
  readonly path: string;
  run(command: string): Measured;
  update(): Measured;
}

function farmWarehouse(bench: Bench, name: string, rows: number, days: number): Warehouse {
  const history = new FarmHistory(join(bench.folder, name), bench.size(rows), days);
  const path = join(bench.folder, `${name}.duckdb`);
  const env = { ETL_DATA_DIR: history.dataDir, ETL_DUCKDB_PATH: path };
  const run = (command: string): Measured =>
    etl([command, '--select', 'tag:farm', '--target-path', join(bench.folder, 'target')], env);
  return {
    path,
    run,
    update() {
      history.arrive(bench.size(NEW_ROWS));
      return run('build');
    },
  };
}

export const incremental: Case = {
  name: 'incremental',
  async run(bench) {
    const year = farmWarehouse(bench, 'year', 5_000_000, 365);
    const shorter = farmWarehouse(bench, 'shorter', 500_000, 37);
    const thinner = farmWarehouse(bench, 'thinner', 500_000, 365);
    const repeat = <T>(count: number, action: () => T): T[] => Array.from({ length: count }, action);

    const full = repeat(bench.rounds, () => {
      rmSync(year.path, { force: true });
      return year.run('build');
    });
    for (const small of [shorter, thinner]) small.run('build');
    const updates = repeat(bench.rounds, () => ({
      year: year.update(),
      shorter: shorter.update(),
      thinner: thinner.update(),
    }));
    year.run('verify');

    const idle = repeat(bench.rounds * 3, () => ({
      ours: year.run('build'),
      bare: node(['bench/support/open-duckdb.js', year.path]),
    }));
    if (!idle.every(({ ours }) => ours.stdout.includes('Nothing to do')))
      throw new Error('a build with nothing new did some work');

    const ours = updates.map((round) => round.year);
    return [
      figureOf('5,000 new and late rows on 5M', ours, 'the full build', full, 0.1),
      figureOf(
        'the same',
        ours,
        'on a tenth of the days',
        updates.map((round) => round.shorter),
        2,
      ),
      figureOf(
        'the same',
        ours,
        'on a tenth of the rows a day',
        updates.map((round) => round.thinner),
        2,
      ),
      figureOf(
        'nothing to do on 5M',
        idle.map((round) => round.ours),
        'bare Node opening DuckDB',
        idle.map(({ bare }) => bare),
        3,
      ),
    ];
  },
};

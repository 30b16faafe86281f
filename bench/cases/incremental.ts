import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Bench, Case } from '../support/case.ts';
import { FarmHistory } from '../support/farm-history.ts';
import { etl, expectSaid, type Measured } from '../support/process.ts';
import { bareOpen, race } from '../support/race.ts';
import { count } from '../support/report.ts';

const ROWS = 5_000_000;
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
  async *run(bench) {
    const year = farmWarehouse(bench, 'year', ROWS, 365);
    const full = Array.from({ length: bench.slowRounds }, () => {
      rmSync(year.path, { force: true });
      return year.run('build');
    });

    const readings = `${count(bench.size(ROWS))} readings`;
    const idle = (): Measured => expectSaid(year.run('build'), 'Nothing to do');
    yield* race({ ...bench, rounds: bench.rounds * 3 }, `nothing to do on ${readings}`, idle, [bareOpen(year.path, 3)]);

    const shorter = farmWarehouse(bench, 'shorter', ROWS / 10, 37);
    const thinner = farmWarehouse(bench, 'thinner', ROWS / 10, 365);
    for (const small of [shorter, thinner]) small.run('build');
    const ours: Measured[] = [];
    const update = (): Measured => {
      const measured = year.update();
      ours.push(measured);
      return measured;
    };
    const name = `${count(bench.size(NEW_ROWS))} new and late rows on ${readings}`;
    yield* race(bench, name, update, [
      { name: 'on a tenth of the days', target: 2, run: shorter.update },
      { name: 'on a tenth of the rows a day', target: 2, run: thinner.update },
    ]);
    yield { name, ours, baselineName: 'the full build', baseline: full, target: 0.1 };
    year.run('verify');
  },
};

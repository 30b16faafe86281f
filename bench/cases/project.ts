import { join } from 'node:path';
import type { Compiler } from '../peers/compiler.ts';
import { dataform } from '../peers/dataform.ts';
import { dbt, dbtRust } from '../peers/dbt.ts';
import { sqlmesh } from '../peers/sqlmesh.ts';
import type { Case } from '../support/case.ts';
import { DbtProject, type Tool } from '../support/dbt-project.ts';
import { LAYERS, lineageOfLast, type Model, modelsOf } from '../support/models.ts';
import { etl, expectSaid, type Measured, node } from '../support/process.ts';
import { bareOpen, type Rival, race } from '../support/race.ts';
import { count } from '../support/report.ts';
import { expectSame, expectSameTables, type Summaries, summariesOf, withDuckdb } from '../support/tables.ts';

const FEWEST_MODELS = 2 * LAYERS;
const RUST = { peer: 'dbt-rust', name: "dbt's Rust engine", isSlow: false, tool: dbtRust } as const;
const PYTHON = { peer: 'dbt', name: 'dbt 1.12', isSlow: true, tool: dbt } as const;

const ourTool: Tool = (command, folder) => etl([...command, '--project-dir', folder]);
const namesOf = (models: readonly Model[]): string[] => models.map(({ name }) => name);

function compilerOf(project: DbtProject): Compiler {
  return { compile: () => project.cold('compile'), compiled: (model) => project.compiled(model) };
}

/** Tools spell the same query differently, so their SQL is compared by the tables that it makes. */
function tablesFrom(compiler: Compiler, models: readonly Model[]): Promise<Summaries> {
  const missing = models.find((model) => !compiler.compiled(model));
  if (missing) throw new Error(`${missing.name} was not compiled`);
  return withDuckdb(':memory:', async (connection) => {
    await connection.run("attach ':memory:' as bench; use bench");
    const lineage = lineageOfLast(models);
    for (const model of lineage) await connection.run(`create table ${model.name} as ${compiler.compiled(model)}`);
    return summariesOf(connection, namesOf(lineage));
  });
}

export const compile: Case = {
  name: 'compile',
  async *run(bench) {
    const models = modelsOf(bench.size(2000, FEWEST_MODELS));
    const ours = compilerOf(new DbtProject(join(bench.folder, 'etl'), models, ourTool));
    const title = `cold compile of ${count(models.length)} models`;
    const dbtWith = (tool: Tool) => (folder: string) => compilerOf(new DbtProject(folder, models, tool));
    const peers = [
      { ...RUST, target: 1 / 4, open: dbtWith(dbtRust) },
      { peer: 'dataform', name: 'Dataform', isSlow: true, target: 1 / 10, open: dataform },
      { peer: 'sqlmesh', name: 'SQLMesh', isSlow: true, target: 1 / 10, open: sqlmesh },
      { ...PYTHON, target: 1 / 10, open: dbtWith(dbt) },
    ] as const;
    const rivals = peers
      .filter(({ peer }) => bench.peers.has(peer))
      .map(({ peer, open, ...rival }): Rival => {
        const theirs = open(join(bench.folder, peer), models);
        const check = async (): Promise<void> =>
          expectSame(await tablesFrom(ours, models), await tablesFrom(theirs, models));
        return { ...rival, run: theirs.compile, check };
      });
    const bare: Rival = {
      name: 'bare Node',
      run: () => node(['--eval', '']),
      check: async () => void (await tablesFrom(ours, models)),
    };
    yield* race(bench, title, ours.compile, rivals.length > 0 ? rivals : [bare]);
  },
};

export const build: Case = {
  name: 'build',
  async *run(bench) {
    const models = modelsOf(bench.size(200, FEWEST_MODELS));
    const ours = new DbtProject(join(bench.folder, 'etl'), models, ourTool);
    const title = `cold build of ${count(models.length)} models and ${count(models.length * 2)} tests`;
    const cold = (): Measured => expectSaid(ours.cold('build'), `${models.length * 2} tests`);
    const peers = [
      { ...RUST, target: 1 / 2 },
      { ...PYTHON, target: 1 / 10 },
    ].filter(({ peer }) => bench.peers.has(peer));
    const rivals = peers.map(({ peer, tool, ...rival }): Rival => {
      const theirs = new DbtProject(join(bench.folder, peer), models, tool);
      const check = (): Promise<void> => expectSameTables(ours.database, theirs.database, namesOf(models));
      return { ...rival, run: () => theirs.cold('build'), check };
    });
    yield* race(bench, title, cold, rivals.length > 0 ? rivals : [bareOpen(ours.database)]);
    const again = (): Measured => expectSaid(ours.run('build'), 'Nothing to do');
    yield* race({ ...bench, rounds: bench.rounds * 3 }, 'that build with nothing changed', again, [
      bareOpen(ours.database, 3),
    ]);
  },
};

export const edit: Case = {
  name: 'edit',
  async *run(bench) {
    const models = modelsOf(bench.size(2000, FEWEST_MODELS));
    const ours = new DbtProject(join(bench.folder, 'etl'), models, ourTool);
    ours.run('build');
    let leaf = models.at(-1) as Model;
    const editAndBuild = (...flags: string[]): Measured => {
      leaf = { ...leaf, factor: leaf.factor + 1 };
      ours.write(leaf);
      return expectSaid(ours.run('build', ...flags), ': 1 model built');
    };
    const check = async (): Promise<void> => {
      const built = await withDuckdb(ours.database, (connection) => summariesOf(connection, [leaf.name]));
      const edited = [...lineageOfLast(models).slice(0, -1), leaf];
      const afresh = new DbtProject(join(bench.folder, 'afresh'), edited, ourTool);
      afresh.cold('compile');
      expectSame(built, await tablesFrom(compilerOf(afresh), edited));
    };
    // A file of 2,000 tables is slow to open, which would flatter the ratio.
    const empty = join(bench.folder, 'empty.duckdb');
    bareOpen(empty).run();
    const often = { ...bench, rounds: bench.rounds * 2 };
    const title = `edit one leaf among ${count(models.length)} models, and build`;
    yield* race(often, `${title} it`, () => editAndBuild('--select', leaf.name), [{ ...bareOpen(empty, 4), check }]);
    yield* race(bench, `${title} with no selection`, editAndBuild, [{ ...bareOpen(empty), check }]);
  },
};

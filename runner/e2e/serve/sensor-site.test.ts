import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { packageRoot } from '../../core/package-root.ts';
import { duckdb } from '../support/engines.ts';
import { sensorProject } from '../support/project.ts';

describe("the sensor warehouse's site", () => {
  it('draws every chart from the samples, and what its lineage calls a copy is one', async () => {
    const project = await sensorProject(duckdb, { ETL_DATA_DIR: join(packageRoot, 'sources/samples') });
    await project.ok('build --exclude test_type:unit test_type:data');
    expect((await project.ok('docs generate')).stderr).toBe('');
    const window = {};
    runInNewContext(readFileSync(join(project.targetDir, 'docs/snapshot.js'), 'utf8'), { window });
    const { answers } = window.etlSnapshot;

    const charts = answers.project.dashboards.flatMap(({ name }) => answers[`dashboards/${name}`].charts);
    expect([...new Set(charts.map(({ content }) => content.kind))].sort()).toEqual([
      'bar',
      'figure',
      'line',
      'route',
      'scatter',
      'table',
    ]);
    const figure = (name: string, title: string) =>
      answers[`dashboards/${name}`].charts.find((chart) => chart.title === title).content.value;
    expect([[Number(figure('farm', 'Readings'))]]).toEqual(await project.rows('select count(*) from fact_sensor_data'));

    const quote = (name: string) => `"${name}"`;
    const tableOf = (id: string) => answers[`nodes/${id}`].facts[0][1];
    const marts = answers.project.nodes.filter(({ folder }) => folder.startsWith('models/marts'));
    const columns = marts.flatMap(({ id }) => answers[`nodes/${id}`].columns.map((column) => ({ id, ...column })));
    expect(columns.filter(({ lineage }) => lineage).length / columns.length).toBeGreaterThan(0.8);
    const strays = columns
      .filter(({ lineage }) => lineage?.isCopy)
      .map(({ id, name, lineage }) => {
        const values = lineage.from.map(
          ({ nodeId, column }) =>
            `select ${quote(column)} as v from ${tableOf(nodeId)} where ${quote(column)} is not null`,
        );
        return `select '${id}.${name}' from ${tableOf(id)} where ${quote(name)} not in (${values.join(' union all ')}) limit 1`;
      });
    expect(strays.length).toBeGreaterThan(50);
    expect((await project.queryAll(strays)).flatMap(({ rows }) => rows)).toEqual([]);
  });
});

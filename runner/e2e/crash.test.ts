import { expect, it } from 'vitest';
import { Random } from '../../sources/simulator/random.ts';
import { forEachEngine } from './support/engines.ts';
import { eventProject, numeric, partitioned } from './support/events.ts';
import { killedAt } from './support/kill.ts';

/** Kill points in a first build, and in later ones. On a server each takes twice as long. */
function pointsOn(engine) {
  if (!process.env.CI) return [1, 3];
  return engine.type === 'duckdb' ? [10, 44] : [3, 14];
}

const FILES = {
  'models/latest.sql': `${partitioned('day', ['id'])}
    select id, day, amount from (
      select events.*, row_number() over (partition by id order by arrival desc) as recency
      from {{ changed_partitions(ref('stg_events'), key='id') }} as events
    ) as ranked where recency = 1`,
  'models/daily.sql': `${partitioned('day', ['day'])}
    select day, sum(amount) as total from {{ changed_partitions(ref('latest')) }} group by day`,
  'models/priced.sql':
    "{{ config(materialized='table') }} select sum(total) * max(rate) as price from {{ ref('daily') }}, {{ ref('rates') }}",
  'models/arrivals.sql': `{{ config(materialized='incremental') }} select arrival from {{ ref('stg_events') }}
    {% if is_incremental() %} where arrival not in (select arrival from {{ this }}) {% endif %}`,
  'models/schema.yml': 'models: [{ name: latest, columns: [{ name: id, data_tests: [unique] }] }]',
};
const QUERIES = {
  raw_app_events: 'select count(*) from raw_app_events',
  arrivals: 'select count(*) from arrivals',
  latest: 'select id, day, amount from latest order by id',
  daily: 'select day, total from daily order by day',
  priced: 'select price from priced',
};

/** A project, and what its tables must hold, worked out without it. */
async function scenario(engine, seed) {
  const project = await eventProject(engine, FILES);
  const random = new Random(seed, 'crash');
  const pick = (count) => Math.floor(random.next() * count);
  const latest = new Map();
  let [rows, rejects] = [0, 0];
  let grown = '';

  function change() {
    const events = Array.from({ length: 40 }, () => [pick(60), `2025-06-${10 + pick(15)}`, 1 + pick(99)]);
    const lines = events.map(([id, day, amount]) => `${id},${day} 12:00:00,a,${amount}`);
    // Half go to the end of the last file, and half to a new one, with a line that cannot be read.
    if (grown) project.append(grown, `${lines.slice(0, 20).join('\n')}\n`);
    grown = project.arrive(...lines.slice(grown ? 20 : 0), `${rows},too,many,fields,here`);
    for (const event of events) latest.set(event[0], event);
    rows += events.length;
    rejects++;
    project.write({ 'seeds/rates.csv': `rate\n${rows}\n` });

    const current = [...latest.values()].sort(([left], [right]) => left - right);
    const days = [...new Set(current.map(([, day]) => day))].sort();
    const sum = (list) => list.reduce((total, [, , amount]) => total + amount, 0);
    return {
      raw_app_events: [[rows]],
      arrivals: [[rows]],
      latest: current,
      daily: days.map((day) => [day, sum(current.filter((event) => event[1] === day))]),
      priced: [[sum(current) * rows]],
    };
  }

  async function contents(names = Object.keys(QUERIES)) {
    const tables = await project.queryAll(names.map((name) => QUERIES[name]));
    return Object.fromEntries(names.map((name, index) => [name, numeric(tables[index].rows)]));
  }

  async function recover(expected) {
    await project.ok('build');
    expect(await contents()).toEqual(expected);
    expect(await project.rows('select count(*) from etl_rejects')).toEqual([[rejects]]);
    expect(Object.keys(await project.relations()).filter((name) => /^etl_(stage|log)/.test(name))).toEqual([]);
  }
  return { project, change, contents, recover };
}

const spread = (points, statements) =>
  Array.from({ length: points }, (_, index) => 1 + Math.floor(((index + 0.5) * statements) / points));

forEachEngine('a build that is killed', (engine) => {
  const [FIRST, LATER] = pointsOn(engine);

  it(`is finished by the next, from ${FIRST} points of a first build`, { timeout: 600_000 }, async () => {
    const counted = await scenario(engine, 0);
    counted.change();
    for (const point of spread(FIRST, (await killedAt(counted.project, 0)).statements)) {
      const { project, change, recover } = await scenario(engine, point);
      const expected = change();
      expect((await killedAt(project, point)).wasKilled).toBe(true);
      await recover(expected);
    }
  });

  it(`leaves each table old or new, and loses nothing, at ${LATER} points of a later one`, {
    timeout: 600_000,
  }, async () => {
    const { project, change, contents, recover } = await scenario(engine, 1);
    await recover(change());
    let before = change();
    let kills = 0;
    for (const point of spread(LATER, (await killedAt(project, 0)).statements)) {
      const after = change();
      if ((await killedAt(project, point)).wasKilled) kills++;
      for (const [name, rows] of Object.entries(await contents(['arrivals', 'latest', 'daily', 'priced']))) {
        expect([before[name], after[name]], `${name} after statement ${point}`).toContainEqual(rows);
      }
      await recover(after);
      before = after;
    }
    // Builds differ by a statement or two, so the last point can lie past the end.
    expect(kills).toBeGreaterThanOrEqual(LATER - 2);
  });
});

import { describe, expect, it } from 'vitest';
import { duckdb } from '../e2e/support/engines.ts';
import { testProject } from '../e2e/support/project.ts';

const FILES = {
  'etl.yml': 'name: shop\nprofile: shop\nmodels:\n  shop:\n    marts: { +materialized: table, +tags: daily }\n',
  'sources/app.yml': 'sources: [{ name: app, tables: [{ name: orders }, { name: people }] }]',
  'seeds/rates.csv': 'rate\n1\n',
  'macros/cents.sql': '{% macro cents(x) %}{{ times(x, 100) }}{% endmacro %}',
  'macros/times.sql': '{% macro times(x, n) %}{{ x }} * {{ n }}{% endmacro %}',
  'models/staging/stg_orders.sql': "select * from {{ source('app', 'orders') }}",
  'models/staging/stg_people.sql':
    "{{ config(tags=['pii'], meta={'owner': 'crm'}) }} select * from {{ source('app', 'people') }}",
  'models/marts/sales/orders.sql': "select {{ cents('total') }} from {{ ref('stg_orders') }}, {{ ref('rates') }}",
  'models/marts/customers.sql': "select * from {{ ref('stg_people') }}, {{ ref('orders') }}",
  'models/marts/schema.yml': `
models:
  - name: orders
    columns:
      - name: id
        data_tests: [{ unique: { name: id_unique } }]
`,
  'tests/both.sql': "select * from {{ ref('stg_orders') }}, {{ ref('stg_people') }}",
  'tests/lineal.sql': "select * from {{ ref('stg_orders') }}, {{ ref('orders') }}",
  'selectors.yml': `
selectors:
  - name: sales
    definition:
      union:
        - { method: fqn, value: orders, parents: true, parents_depth: 1, indirect_selection: empty }
        - exclude: [{ resource_type: seed }, 'test_type:data']
  - { name: with_people, definition: { union: [{ method: selector, value: sales }, 'source:app.people'] } }
  - { name: round, definition: { method: selector, value: round } }
`,
};

const names = (stdout: string) => stdout.trim().split('\n').filter(Boolean).sort().join(' ');

describe('a selection', () => {
  it.each([
    ['-s orders', 'id_unique lineal orders'],
    ['-s orders --indirect-selection cautious', 'id_unique orders'],
    ['-s orders --indirect-selection buildable', 'id_unique lineal orders'],
    ['-s stg_orders --indirect-selection buildable', 'stg_orders'],
    ['-s stg_orders stg_people --indirect-selection cautious', 'both stg_orders stg_people'],
    ['-s orders --indirect-selection empty', 'orders'],
    ['-s marts --exclude orders', 'customers'],
    ['-s marts.sales,test_type:generic', 'id_unique'],
    ['-s source:app', 'app.orders app.people'],
    ['-s source:shop.app.peo*+1 --exclude both', 'app.people stg_people'],
    ['-s test_type:singular', 'both lineal'],
    ['-s test_name:unique', 'id_unique'],
    ['-s resource_type:seed', 'rates'],
    ['--selector sales', 'orders stg_orders'],
    ['--selector with_people', 'app.people orders stg_orders'],
  ])('%s takes %s', async (flags, expected) => {
    const project = await testProject(duckdb, FILES);
    expect(names((await project.ok(`ls --output name ${flags}`)).stdout)).toBe(expected);
  });

  it.each([
    ['+orders', 'orders stg_orders'],
    ['1+customers', 'customers orders stg_people'],
    ['stg_orders+', 'customers orders stg_orders'],
    ['stg_orders+1', 'orders stg_orders'],
    ['@rates', 'customers orders stg_orders stg_people'],
    ['tag:daily,stg_people+', 'customers'],
    ['stg_*', 'stg_orders stg_people'],
    ['shop.marts.*', 'customers orders'],
    ['models/marts/sales', 'orders'],
    ['path:models\\staging\\', 'stg_orders stg_people'],
    ['models/**/*people.sql', 'stg_people'],
    ['customers.sql', 'customers'],
    ['config.materialized:view', 'stg_orders stg_people'],
    ['config.meta.owner:crm', 'stg_people'],
    ['package:this,tag:p[gi]?', 'stg_people'],
  ])('%s takes the models %s', async (selector, expected) => {
    const project = await testProject(duckdb, FILES);
    expect(names((await project.ok(`ls --output name --resource-type model -s ${selector}`)).stdout)).toBe(expected);
  });

  it.each([
    ['-s mrats', '`mrats` selects nothing; did you mean `marts`?'],
    ['-s sales', 'did you mean `marts.sales`?'],
    ['-s tag:dayly', 'did you mean `daily`?'],
    ['-s source:app.order', 'did you mean `app.orders`?'],
    ['-s tga:daily', 'unknown selector method `tga`; did you mean `tag`?'],
    ['-s @orders+', 'both @ and a last +'],
    ['-s state:modified', '--state'],
    ['--selector sails', 'did you mean `sales`?'],
    ['--selector round', 'cycle: round -> round'],
    ['--resource-type modle', 'did you mean `model`?'],
  ])('%s is refused', async (flags, message) => {
    const project = await testProject(duckdb, FILES);
    expect(await project.run(`ls ${flags}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });

  it('warns of a term that matches nothing beside one that does', async () => {
    const { stdout, stderr } = await (await testProject(duckdb, FILES)).ok('ls --output name -s customers ordres');
    expect([names(stdout), stderr]).toEqual(['customers', expect.stringContaining('did you mean `orders`?')]);
  });

  it.each([
    [{}, 'modified', ''],
    [{ 'models/extra.sql': 'select 1' }, 'new', 'extra'],
    [{ 'models/marts/customers.sql': `${FILES['models/marts/customers.sql']} limit 1` }, 'modified', 'customers'],
    [{ 'macros/times.sql': '{% macro times(x, n) %}{{ n }} * {{ x }}{% endmacro %}' }, 'modified', 'orders'],
    [{ 'macros/times.sql': '{% macro times(x, n) %}{{ n }} * {{ x }}{% endmacro %}' }, 'modified.body', ''],
    [{ 'seeds/rates.csv': 'rate\n2\n' }, 'modified', 'rates'],
    [{ 'etl.yml': FILES['etl.yml'].replace('table', 'view') }, 'modified.configs', 'customers orders'],
    [{ 'etl.yml': FILES['etl.yml'].replace('daily', 'hourly') }, 'modified', ''],
    [{ 'etl.yml': FILES['etl.yml'].replace('+tags', '+schema') }, 'modified.relation', 'customers orders'],
    [
      { 'sources/app.yml': FILES['sources/app.yml'].replace('people', 'people, identifier: folk') },
      'modified',
      'app.people',
    ],
  ])('after %j, state:%s takes "%s"', async (edit, aspect, expected) => {
    const project = await testProject(duckdb, FILES);
    await project.ok('compile --target-path before');
    project.write(edit);
    const { stdout } = await project.ok(
      `ls --output name --indirect-selection empty --state before -s state:${aspect}`,
    );
    expect(names(stdout)).toBe(expected);
  });
});

import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { forEachEngine } from '../support/engines.ts';
import { testProject } from '../support/project.ts';
import { workbook } from './support.ts';

forEachEngine('seeds', (engine) => {
  it('keep codes and long integers, and read any way of saving', async () => {
    const project = await testProject(engine, {
      'seeds/codes.csv': 'code,big,word,n\n000,10000000000000001,None,0\n06503545,2,NA,0.5\n',
      'seeds/saved.csv': iconv.encode(
        'Prices\r\n\r\nsite;price;since\r\nKöln €;1.234,5;13.04.2024\r\n;;\r\n',
        'utf16be',
        { addBOM: true },
      ),
      'seeds/sheet.xlsx': workbook({
        One: [
          ['id', 'since'],
          [1, { days: 45385 }],
        ],
      }),
      'seeds/typed.csv': 'zip,since\n12,03/04/2024\n',
      'seeds/seeds.yml': 'seeds: [{ name: typed, config: { column_types: { zip: varchar }, date_order: day_first } }]',
    });
    await project.ok('seed');
    const tables = await project.queryAll(
      ['codes order by code', 'saved', 'sheet', 'typed'].map((from) => `select * from ${from}`),
    );
    expect(tables.map(({ rows }) => rows)).toEqual([
      [
        ['000', 10000000000000001n, 'None', 0],
        ['06503545', 2, 'NA', 0.5],
      ],
      [['Köln €', 1234.5, '2024-04-13']],
      [[1, '2024-04-03']],
      [['12', '2024-04-03']],
    ]);
    const { stdout } = await project.ok('query', 'select max(big) as big from codes', '--format', 'json');
    expect(stdout).toContain('{"big":10000000000000001}');
  });

  it('fail on one bad row, with its line, and the old table stays', async () => {
    const project = await testProject(engine, { 'seeds/a.csv': 'id,n\n1,2\n' });
    await project.ok('seed');
    project.write({
      'seeds/a.csv': 'id,n\n1,2\n2,13,6\n',
      'seeds/b.csv': 'n\n1\nx\n',
      'seeds/c.csv': 'since\n03/04/2024\n',
      'seeds/seeds.yml': 'seeds: [{ name: b, config: { column_types: { n: integer } } }]',
    });
    const { code, output } = await project.run('seed');
    expect(code).toBe(1);
    expect(output).toContain('seeds/a.csv:3: 3 fields where 2 are expected');
    expect(output).toContain('seeds/b.csv:3: `x` in `n` is not an integer');
    expect(output).toMatch(/seeds\/c\.csv:2: `03\/04\/2024`.*date_order/s);
    expect(await project.rows('select * from a')).toEqual([[1, 2]]);
  });
});

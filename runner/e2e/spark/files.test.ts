// biome-ignore-all lint/suspicious/noTemplateCurlyInString: Spark would expand these
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { data, sources } from '../ingest/support.ts';
import { duckdb, onSparkByName } from '../support/engines.ts';
import { type TestProject, testProject } from '../support/project.ts';
import { sparkRelay } from '../support/spark.ts';

const columns = {
  note: 'varchar',
  taken: 'timestamp',
  level: 'double',
  n: 'bigint',
  is_on: 'boolean',
  site: 'varchar',
};
const json = (note: string, level = '1.5', taken = '2024-10-27T02:30:00.25') =>
  `{"note":${note},"taken":"${taken}","Level":${level},"n":-100000000000000001,"is_on":true}`;
const HEADER = 'note,taken,level,n,is_on';
const CSV = [
  '"a,""b"" \\",2024-03-31 02:30:00,-200.0,1,false',
  '"",,,,true',
  ' é ${env:HOME},2024-01-01 00:00:00,"1e-7",0,',
  ' NA ,,0.1,,',
];

const CLEAN = {
  'site=a b/1.jsonl': `${[json('"é \\"q\\" \\\\ \\n\\u00e9\\ud83c\\udf31"'), json('""', '-200'), json('null', '0.30000000000000004'), json('"NA"')].join('\n')}\n`,
  'site=b%3Ac/2+.jsonl': `${json('"x"')}\r\n${json('"unfinished"')}`,
  'site=a b/3.jsonl.gz': gzipSync(`${json('"packed"')}\n`),
  'site=a b/4.csv': `\ufeff${[HEADER, ...CSV].join('\r\n')}\r\n`,
};
const DIRTY = {
  'site=a b/5.jsonl': `${json('"x"')}\nnot JSON\n`,
  'site=a b/6.jsonl': `${json('"x"', '1', '2024-02-30T00:00:00')}\n`,
  'site=a b/7.jsonl': `${json('"\\q"')}\n`,
  'site=a b/8.jsonl': `${json('"x"')}\r${json('"y"')}\n${json('"z"')}\n`,
  'site=a b/9.csv': `${HEADER}\nx,,13,6,1,true\n`,
  'site=a b/10.csv': 'n,level,taken,note,is_on\n1,2,,3,\n',
};

async function writeParquet(project: TestProject) {
  const row = (level: string) =>
    `select 'p' as note, timestamp '2024-10-27 02:30:00' as taken, ${level}::double as level, range::int as n from range(3)`;
  const copy = (level: string, name: string) =>
    `copy (${row(level)}) to '${project.path(`data/t/site=a b/${name}.parquet`)}'`;
  await (await testProject(duckdb)).queryAll([copy('0.1', '11'), copy("'nan'", '12')]);
}

onSparkByName('files', (engine) => {
  it('are read by the cluster when they are clean, with the rows and rejects of DuckDB', async () => {
    const files = {
      ...sources({ t: { ingest: { timezone: 'Europe/Rome', null_values: [-200, 'NA'] }, columns }, inferred: {} }),
      ...data({ ...CLEAN, ...DIRTY }),
      ...data({ 'year=2024/a.csv': 'Day,Mean Level,code\n2024-01-02,1.5,007\n2024-01-03,2,x\n' }, 'inferred'),
    };
    const [spark, duck] = [await testProject(engine, files), await testProject(duckdb, files)];
    const relay = await sparkRelay(spark.env.ETL_SPARK_URL);
    spark.env.ETL_SPARK_URL = relay.url;
    const loaded = async (project: TestProject) => {
      await writeParquet(project);
      const { output } = await project.ok('ingest');
      const tables = await project.queryAll([
        `select ${Object.keys(columns)}, _origin, _position, _sequence, _extra from raw_s_t order by _sequence`,
        'select year, day, mean_level, code, _position, _sequence from raw_s_inferred order by _sequence',
        'select origin, position, text, reason, sequence from etl_rejects order by sequence',
        'select path from etl_files where record like \'%"tail"%\'',
      ]);
      return { output, tables: tables.map(({ rows }) => rows) };
    };
    const [actual, expected] = [await loaded(spark), await loaded(duck)];
    expect(actual.tables).toEqual(expected.tables);
    expect(expected.tables.map((rows) => rows.length > 0)).toEqual([true, true, true, true]);

    // The insert names each file whose rows it takes from the cluster's own staging.
    const inserts = relay.statements.filter((sql) => /^insert into \S+raw_s_/.test(sql)).join();
    const all = [
      ...Object.keys({ ...CLEAN, ...DIRTY }),
      'site=a b/11.parquet',
      'site=a b/12.parquet',
      'year=2024/a.csv',
    ];
    expect(
      all.filter((path) => inserts.includes(`/${path}'`)),
      actual.output,
    ).toEqual([...Object.keys(CLEAN), 'site=a b/11.parquet', 'year=2024/a.csv']);
  });
});

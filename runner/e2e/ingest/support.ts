import { crc32 } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { Engine } from '../support/engines.ts';
import { type TestProject, testProject } from '../support/project.ts';

export interface Table {
  /** Settings, as YAML's flow style would give them. */
  readonly ingest?: object;
  /** By name: a type, or a type and a `from`. */
  readonly columns?: Record<string, string | [string, string]>;
}

/** The source `s`, whose tables read the folders under data/ that have their names. */
export function sources(tables: Record<string, Table>) {
  const declared = Object.entries(tables).map(([name, { ingest, columns = {} }]) => ({
    name,
    ingest: { files: `data/${name}/**/*`, ...ingest },
    columns: Object.entries(columns).map(([name, type]) => ({
      name,
      data_type: [type].flat()[0],
      from: [type].flat()[1],
    })),
  }));
  return { 'sources/s.yml': JSON.stringify({ sources: [{ name: 's', tables: declared }] }) };
}

/** The files of the table `t`. */
export function data(files: Record<string, string | Buffer>, table = 't') {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`data/${table}/${name}`, content]));
}

export function oneSource(engine: Engine, table: Table, files: Record<string, string | Buffer>) {
  return testProject(engine, { ...sources({ t: table }), ...data(files) });
}

export async function values(project: TestProject, column: string) {
  return (await project.rows(`select ${column} from raw_s_t order by _sequence`)).flat();
}

export interface Case extends Table {
  /** A text alone is `a.csv`. */
  readonly files: string | Buffer | Record<string, string | Buffer>;
  /** The data columns of each row, and its `_extra` if it has any. Timestamps are as `moment` gives them. */
  readonly rows: unknown[][];
  readonly names?: string[];
  /** The line and the reason of each. */
  readonly rejects?: [number, RegExp][];
  readonly says?: RegExp;
  readonly fails?: RegExp;
}

export const moment = (text: string) => new Date(`${text}Z`).toISOString().replace('Z', '000Z');

/** Defines a test for each case. They share one project, which is loaded once. */
export function loadsEach(
  engine: Engine,
  all: Record<string, Case> | (() => Promise<Record<string, Case>>),
  titles = Object.keys(all),
) {
  const cleanups = [];
  let loaded: { cases; ran; tables; rejects };
  beforeAll(async () => {
    const cases = Object.values(typeof all === 'function' ? await all() : all);
    const files = cases.map(({ files }, index) =>
      data(typeof files === 'string' || Buffer.isBuffer(files) ? { 'a.csv': files } : files, `t${index}`),
    );
    const declared = sources(Object.fromEntries(cases.map((each, index) => [`t${index}`, each])));
    const project = await testProject(engine, Object.assign(declared, ...files), (action) => cleanups.push(action));
    const ran = await project.run('ingest');
    expect(ran.code, ran.output).toBeLessThan(2);
    const [rejects, ...tables] = await project.queryAll([
      'select source, position, reason from etl_rejects order by sequence',
      ...cases.map((_, index) => `select * from raw_s_t${index} order by _sequence`),
    ]);
    loaded = { cases, ran, tables, rejects };
  });
  afterAll(async () => {
    for (const action of cleanups) await action();
  });
  for (const [index, title] of titles.entries()) {
    it(title, () => {
      const { rows, names, rejects = [], says, fails }: Case = loaded.cases[index];
      const { status, message } = loaded.ran.results[`s.t${index}`];
      const said = loaded.ran.output.split('\n').filter((line) => line.includes(`s.t${index}:`));
      if (fails) expect(message).toMatch(fails);
      expect(status, message).toBe(fails ? 'error' : 'success');
      const all = loaded.tables[index].columns.map(({ name }) => name);
      const [count, extra] = [all.indexOf('_load_id'), all.indexOf('_extra')];
      const found = loaded.tables[index].rows.map((row) => [
        ...row.slice(0, count),
        ...(row[extra] ? [JSON.parse(row[extra])] : []),
      ]);
      expect(found, said.join('\n')).toEqual(rows);
      if (names) expect(all.slice(0, count)).toEqual(names);
      if (says) expect(said.join('\n')).toMatch(says);
      expect(loaded.rejects.rows.filter(([source]) => source === `s.t${index}`).map((row) => row.slice(1))).toEqual(
        rejects.map(([line, reason]) => [line, expect.stringMatching(reason)]),
      );
    });
  }
}

function zip(entries: Record<string, string>) {
  const numbers = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const [bodies, directory] = [[], []];
  for (const [path, text] of Object.entries(entries)) {
    const [name, content] = [Buffer.from(path), Buffer.from(text)];
    const facts = Buffer.concat([
      Buffer.of(20, 0),
      numbers(0, 0, crc32(content), content.length, content.length, name.length),
    ]);
    const offset = Buffer.concat(bodies).length;
    directory.push(numbers(0x02014b50), Buffer.of(20, 0), facts, Buffer.alloc(10), numbers(offset), name);
    bodies.push(numbers(0x04034b50), facts, name, content);
  }
  const [body, list] = [Buffer.concat(bodies), Buffer.concat(directory)];
  const count = Object.keys(entries).length * 0x10001;
  return Buffer.concat([body, list, numbers(0x06054b50, 0, count, list.length, body.length), Buffer.alloc(2)]);
}

/** An .xlsx file. A cell is text, a number, a boolean, null, `{ days }` for a date or a time, or `{ error }`. */
export function workbook(sheets: Record<string, unknown[][]>) {
  const cell = (value, place: string) => {
    if (value === null) return '';
    if (typeof value === 'string') return `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
    if (typeof value === 'boolean') return `<c r="${place}" t="b"><v>${Number(value)}</v></c>`;
    if (value.error) return `<c r="${place}" t="e"><v>${value.error}</v></c>`;
    return `<c r="${place}"${value.days ? ' s="1"' : ''}><v>${(value.days ?? value).toPrecision(17).replace(/\.0*$/, '')}</v></c>`;
  };
  const row = (cells: unknown[], index: number) =>
    cells.length === 0
      ? ''
      : `<row r="${index + 1}">${cells.map((value, at) => cell(value, 'ABCDEFGH'[at] + (index + 1))).join('')}</row>`;
  const each = (part: (name: string, index: number) => string) => Object.keys(sheets).map(part).join('');
  const kind = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';
  return zip({
    'xl/workbook.xml': `<workbook xmlns:r="${kind}"><sheets>${each((name, n) => `<sheet name="${name}" sheetId="${n + 1}" r:id="s${n}"/>`)}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships><Relationship Id="y" Type="${kind}/styles" Target="styles.xml"/>${each((_, n) => `<Relationship Id="s${n}" Type="${kind}/worksheet" Target="worksheets/sheet${n}.xml"/>`)}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    ...Object.fromEntries(
      Object.values(sheets).map((rows, n) => [
        `xl/worksheets/sheet${n}.xml`,
        `<worksheet><sheetData>${rows.map(row).join('')}</sheetData></worksheet>`,
      ]),
    ),
  });
}

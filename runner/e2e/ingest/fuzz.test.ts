import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { Random } from '../../../sources/simulator/random.ts';
import { duckdb } from '../support/engines.ts';
import { oneSource } from './support.ts';

// More seeds: ETL_FUZZ_ROUNDS=50 npx vitest run fuzz
const SEEDS = Array.from({ length: Number(process.env.ETL_FUZZ_ROUNDS ?? 1) }, (_, index) => index + 1);
const columns = { site: 'varchar', taken: 'timestamp', level: 'double' };
const SITES = [
  'north',
  'Zürich €',
  'a, b',
  'x;y',
  'p|q',
  'say "hi"',
  'two\nlines',
  '007',
  'None',
  "it's",
  '#7',
  'tab\there',
];
const two = (number: number) => String(number).padStart(2, '0');
const clock = (at: Date) => at.toISOString().slice(11, 19);
const DATES = [
  (at: Date) => at.toISOString(),
  (at: Date) => `${at.toISOString().slice(0, 10)} ${clock(at)}`,
  (at: Date) => `${two(at.getUTCDate())}/${two(at.getUTCMonth() + 1)}/2024 ${clock(at)}`,
  (at: Date) => `${at.getUTCDate()}.${at.getUTCMonth() + 1}.2024 ${clock(at)}`,
  (at: Date) => at.toLocaleString('en-US', { timeZone: 'UTC' }).replace('\u202f', ' '),
  (at: Date) => at.toUTCString(),
  (at: Date) => String(+at / 1000),
  (at: Date) => String(+at),
];

/** A few records. The first settles the order of day and month, and the decimal separator. */
function records(random: Random) {
  const whole = (low: number, high: number) => Math.floor(random.between(low, high));
  return Array.from({ length: whole(1, 7) }, (_, index) => ({
    site: random.pick(SITES),
    taken: new Date(Date.UTC(2024, whole(0, 12), whole(index === 0 ? 13 : 1, 29), 0, 0, whole(0, 86400))),
    level: index === 0 ? whole(-3000, 3000) + 0.5 : random.pick([null, whole(0, 5000), whole(-9e6, 9e6) / 1000]),
  }));
}

function savedCsv(random: Random, rows: ReturnType<typeof records>) {
  const delimiter = random.pick([',', ';', '\t', '|']);
  const [date, locale, useGrouping] = [random.pick(DATES), random.pick(['en-US', 'de-DE']), random.chance(0.3)];
  const [quotesAll, trailing] = [random.chance(0.2), delimiter.repeat(random.pick([0, 0, 0, 2]))];
  const order = random.pick([
    [0, 1, 2],
    [1, 2, 0],
    [2, 0, 1],
  ]);
  const quoted = (cell: string) =>
    quotesAll || cell.includes(delimiter) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  const line = (cells: string[]) => order.map((index) => quoted(cells[index])).join(delimiter) + trailing;
  const lines = [
    ...random.pick([[], [], [`sep=${delimiter}`], ['Export, 3 May', ''], ['# logger 7; v2']]),
    line(
      random.pick([
        ['site', 'taken', 'level'],
        ['Site', ' TAKEN', 'Level '],
      ]),
    ),
    ...rows.flatMap(({ site, taken, level }) => [
      line([site, date(taken), level?.toLocaleString(locale, { useGrouping }) ?? '']),
      ...(random.chance(0.1) ? [random.pick(['', delimiter.repeat(2)])] : []),
    ]),
  ];
  const text = (lines.join('\n') + random.pick(['\n', ''])).replaceAll('\n', random.pick(['\n', '\r\n', '\r']));
  const bytes = iconv.encode(text, random.pick(['utf8', 'utf8', 'utf16le', 'utf16be', 'win1252']), {
    addBOM: random.chance(0.5),
  });
  return random.chance(0.1) ? gzipSync(bytes) : bytes;
}

it.each(SEEDS)('any way of saving a table gives its rows (seed %i)', async (seed) => {
  const random = new Random(seed, 'saving');
  const tables = Array.from({ length: 14 }, () => records(random));
  const files = Object.fromEntries(tables.map((rows, index) => [`${index}.csv`, savedCsv(random, rows)]));
  const project = await oneSource(duckdb, { columns }, files);
  await project.ok('ingest');
  expect(await project.rows('select _origin, site, taken, level, _extra from raw_s_t order by _sequence')).toEqual(
    tables.flatMap((rows, index) =>
      rows.map(({ site, taken, level }) => [
        `data/t/${index}.csv`,
        site,
        taken.toISOString().replace('Z', '000Z'),
        level,
        null,
      ]),
    ),
  );
});

it.each(SEEDS)('damaged files never crash a load, and each line is accounted for (seed %i)', async (seed) => {
  const random = new Random(seed, 'damage');
  const damaged = (text: string) => {
    const bytes = Buffer.from(text);
    for (let count = 0; count < 3; count++) {
      bytes[Math.floor(random.between(20, bytes.length - 1))] = random.pick([
        0,
        0x1c,
        0x1d,
        0x1e,
        0xff,
        0xc3,
        ...Buffer.from(',\\{}[]:e\'"'),
      ]);
    }
    return bytes;
  };
  const line = (n: number) => `{"site":"s${n}","taken":"2024-01-01 00:00:00","level":${random.next()}}\n`;
  const jsonl = Array.from({ length: 20 }, () => damaged([1, 2, 3, 4].map(line).join('')));
  const others = Array.from({ length: 6 }, () => damaged(savedCsv(random, records(random)).toString('latin1')));
  const files = [
    ...jsonl.map((bytes, index) => [`${index}.jsonl`, bytes]),
    ...others.map((bytes, index) => [`${index}.csv`, bytes]),
  ];
  const project = await oneSource(duckdb, { columns, ingest: { max_bad_share: 1 } }, Object.fromEntries(files));
  const { output } = await project.run('ingest');
  expect(output).not.toMatch(/\n\s+at |Error:/);
  const counts = await project.rows(
    'select origin, count(*) from (select _origin as origin from raw_s_t union all select origin from etl_rejects) group by 1',
  );
  for (const [index, bytes] of jsonl.entries()) {
    const path = `data/t/${index}.jsonl`;
    const isRefused = output.includes(`Nothing new was loaded`) && new RegExp(`^\\s*${path}:\\d+: `, 'm').test(output);
    expect(Object.fromEntries(counts)[path], `${path}\n${output}`).toBe(
      isRefused ? undefined : bytes.toString().split('\n').length - 1,
    );
  }
});

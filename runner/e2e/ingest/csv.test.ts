import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { forEachEngine } from '../support/engines.ts';
import { loadsEach, moment } from './support.ts';

const site = { site: 'varchar', level: 'double' };
const text = 'site,level\nZürich €,1.5\n';
const row = ['Zürich €', 1.5];
const time = { at: 'timestamp' };

/** Equal files would be skipped as copies, so each ends in another number of empty lines. */
const saved = (...ways: ((text: string) => string | Buffer)[]) => ({
  files: Object.fromEntries(ways.map((save, index) => [`${index}.csv`, save(text + '\n'.repeat(index))])),
  rows: ways.map(() => row),
});

const dated = (...files: string[][]) =>
  Object.fromEntries(
    files.map((lines, index) => [`${index}.csv`, `at\n${lines.map((line) => `"${line}"\n`).join('')}`]),
  );

forEachEngine('the values of a CSV file', (engine) =>
  loadsEach(engine, {
    'codes stay text, long integers exact, and None is a word': {
      files: 'a,b,c,d,e,f,g\n000,06503545,29051_00040,SAT,1e5x,10000000000000001,None\n12,7,3,MON,1e5,2,NA\n',
      rows: [
        ['000', '06503545', '29051_00040', 'SAT', '1e5x', 10000000000000001n, 'None'],
        ['12', '7', '3', 'MON', '1e5', 2, 'NA'],
      ],
    },
    'a fraction after 50,000 zeros': {
      files: `n\n${'0\n'.repeat(50_000)}0.5\n`,
      rows: [...Array(50_000).fill([0]), [0.5]],
    },
    'awkward text is unchanged': {
      columns: { note: 'varchar', n: 'bigint' },
      files:
        'note,n\n"a\\b\tc",1\n\\N,2\nNULL,3\n"two\nlines, ""quoted""",4\n😀,5\n\'); drop table x; --,6\n5" pipe,7\n',
      rows: ['a\\b\tc', '\\N', 'NULL', 'two\nlines, "quoted"', '😀', "'); drop table x; --", '5" pipe'].map(
        (note, n) => [note, n + 1],
      ),
    },
    'a value that does not fit is kept in _extra': {
      columns: { n: 'integer', x: 'double' },
      files: 'n,x\n1.5,1_000\n3000000000,inf\n2,NA\n',
      rows: [
        [null, null, { n: '1.5', x: '1_000' }],
        [null, null, { n: '3000000000', x: 'inf' }],
        [2, null, { x: 'NA' }],
      ],
      says: /a\.csv:2: `1\.5` in `n` is not an integer/,
    },
    'null_values, however the number is written': {
      columns: site,
      ingest: { null_values: [-200, 'n.a.'] },
      files: 'site;level\nn.a.;-200\nb;-200,0\nc;-200,5\n',
      rows: [
        [null, null],
        ['b', null],
        ['c', -200.5],
      ],
    },
    'decimal commas and thousands, by file': {
      columns: site,
      files: {
        '1.csv': 'site;level\na;1.234,5\nb;1.234\n',
        '2.csv': 'site,level\nc,"1,234.5"\nd,"1,234"\n',
        '3.csv': 'site\tlevel\ne\t1 234,5\n',
      },
      rows: [
        ['a', 1234.5],
        ['b', 1234],
        ['c', 1234.5],
        ['d', 1234],
        ['e', 1234.5],
      ],
      says: /1\.csv with delimiter: ';', decimal_separator: ','/,
    },
    'a number that could be read two ways': {
      columns: site,
      files: 'site;level\na;1,234\n',
      rows: [],
      fails: /a\.csv:2:.*`1,234`.*decimal_separator/s,
    },
    'the same, settled': {
      columns: site,
      ingest: { decimal_separator: ',' },
      files: 'site;level\na;1,234\n',
      rows: [['a', 1.234]],
    },
    'an unquoted 13,6 never shifts the next column': {
      files: 'site,level,unit\na,13,6,C\nb,2.5,C\nc,13,6,\nd,1\n',
      rows: [['b', 2.5, 'C']],
      rejects: [
        [2, /4 fields where 3/],
        [4, /4 fields/],
        [5, /2 fields/],
      ],
    },
    'a stray quote spoils one line': {
      columns: site,
      files: 'site,level\n"a,1\nb,2\nc,3\n',
      rows: [
        ['b', 2],
        ['c', 3],
      ],
      rejects: [[2, /quote/]],
    },
  }),
);

forEachEngine('the ways of saving a CSV file', (engine) =>
  loadsEach(engine, {
    encodings: {
      ...saved(
        (text) => `\ufeff${text}`,
        (text) => iconv.encode(text, 'utf16le', { addBOM: true }),
        (text) => iconv.encode(text, 'utf16be', { addBOM: true }),
        (text) => iconv.encode(text, 'utf16le'),
        (text) => iconv.encode(text, 'utf16be'),
        (text) => iconv.encode(text, 'windows-1252'),
        (text) => gzipSync(text),
      ),
      names: ['site', 'level'],
      says: /5\.csv with encoding: Windows-1252/,
    },
    'a code page that must be named': {
      columns: site,
      files: {
        'a.csv': iconv.encode('site,level\nМосква,1\n', 'win1251'),
        'b.csv': iconv.encode('site,level\nŁódź,1\n', 'win1250'),
      },
      rows: [],
      fails: /encoding: windows-1251/,
    },
    'the same, named': {
      ingest: { encoding: 'windows-1251' },
      files: iconv.encode('site,level\nМосква,1\n', 'win1251'),
      rows: [['Москва', 1]],
    },
    'delimiters, line ends, titles and empty cells': {
      columns: site,
      ...saved(
        ...[';', '\t', '|', ', '].map((delimiter) => (text) => text.replaceAll(',', delimiter)),
        (text) => `sep=:\n${text.replaceAll(',', ':')}`,
        (text) => text.replaceAll('\n', '\r\n'),
        (text) => text.replaceAll('\n', '\r'),
        (text) => `Export of 3 May, logger 7\n\n# interval: 60\n${text}`,
        (text) => `${text.replaceAll('\n', ',,\n')},,,\n`,
        (text) => `site,level\n${text}`,
        () => ' LEVEL ,Si te\n1.5,Zürich €\n',
        () => 'site,level\n,[°C]\nZürich €,1.5\n',
      ),
    },
    'a Campbell logger': {
      files: {
        'a.dat':
          '"TOA5","CR1000","Table1","x"\n"TIMESTAMP","RECORD","AirTC","RH"\n"TS","RN","Deg C","%"\n"","","Avg","Smp"\n"2024-01-01 00:00:00",0,1.5,"NAN"\n"2024-01-01 01:00:00",1,2.5,80\n',
      },
      names: ['timestamp', 'record', 'airtc', 'rh'],
      rows: [
        [moment('2024-01-01'), 0, 1.5, null, { rh: 'NAN' }],
        [moment('2024-01-01T01:00'), 1, 2.5, 80],
      ],
      says: /unit_rows: 2/,
    },
    'a row of totals': {
      files: `${text}Total,1.5\n\n`,
      rows: [row, ['Total', 1.5]],
      says: /looks like totals.*comment: 'Total'/,
    },
    'the same, left out': { ingest: { comment: 'Total' }, files: `${text}Total,1.5\n`, rows: [row] },
    'an index without a name': {
      files: ',b\n0,1\n1,2\n',
      names: ['column_1', 'b'],
      rows: [
        [0, 1],
        [1, 2],
      ],
    },
    'one column of lists': { files: 'tags\nx|y\nz|w\n', rows: [['x|y'], ['z|w']] },
    'one column with decimal commas': { files: 'level\n1,5\n2,25\n', rows: [[1.5], [2.25]] },
    'years as names': { files: '2020,2021\n1,2\n', names: ['2020', '2021'], rows: [[1, 2]] },
    'spaces around typed values': { files: 'day,n,ok\n 2024-01-02,1\u00a0, true\n', rows: [['2024-01-02', 1, true]] },
    'a repeated name': {
      files: 'Level,Level,Soil pH (avg)\n1,2,3\n',
      names: ['level', 'level_2', 'soil_ph_avg'],
      rows: [[1, 2, 3]],
    },
    'no header': {
      columns: site,
      files: 'a,1.5\nb,2.5\n',
      rows: [
        ['a', 1.5],
        ['b', 2.5],
      ],
      says: /header: false/,
    },
    'no header and no columns': {
      files: '1,1.5\n2,2.5\n',
      rows: [],
      fails: /a\.csv:1: this looks like a record.*header: false/s,
    },
    'markers, checksums, lock files and empty files': {
      files: {
        'a.csv': text,
        _SUCCESS: 'x',
        '.a.csv.crc': 'x',
        'a.crc': 'x',
        '.DS_Store': 'x',
        '~$a.xlsx': 'x',
        'empty.csv': '',
        'README.md': 'x',
      },
      rows: [row],
    },
  }),
);

forEachEngine('dates', (engine) =>
  loadsEach(engine, {
    'each file has its own way': {
      columns: time,
      files: dated(
        ['2024-04-03T14:30:00', '2024-04-03 16:30:00+02:00', '2024-04-03T14:30:00.000Z', '2024-04-03T09:30-0500'],
        ['03/04/2024 14:30', '13/04/2024 14:30'],
        ['4/3/2024 2:30:00 PM', '4/13/2024 2:30 pm'],
        ['03.04.2024 14.30.00'],
        ['3 Apr 2024 14:30', 'April 3, 2024 2:30 PM', '03-Apr-24 14:30', '2024/04/03 14:30'],
        ['1712154600'],
        ['1712154600000'],
        ['20240403143000'],
        ['45385.6041666667'],
      ),
      rows: [3, 3, 3, 3, 3, 13, 3, 13, 3, 3, 3, 3, 3, 3, 3, 3, 3].map((day) => [
        moment(`2024-04-${String(day).padStart(2, '0')}T14:30`),
      ]),
      says: /3\.csv with date_order: day_first.*2\.csv with date_order: month_first.*epoch_unit: milliseconds/s,
    },
    microseconds: { files: dated(['2024-04-03 14:30:00.123456']), rows: [['2024-04-03T14:30:00.123456Z']] },
    'nothing settles the order, and the other file loads': {
      columns: time,
      files: dated(['03/04/2024'], ['2024-01-01']),
      rows: [[moment('2024-01-01')]],
      fails: /0\.csv:2: `03\/04\/2024`.*date_order.*timestamp_format/s,
    },
    'both orders in one file': {
      columns: time,
      files: dated(['13/04/2024', '04/13/2024']),
      rows: [],
      fails: /day first and dates with the month first/,
    },
    'date_order settles it': {
      ingest: { date_order: 'month_first' },
      files: dated(['03/04/2024']),
      rows: [['2024-03-04']],
    },
    timestamp_format: {
      columns: time,
      ingest: { timestamp_format: '%Y-%j %Hh' },
      files: dated(['2024-032 06h']),
      rows: [[moment('2024-02-01T06:00')]],
    },
    'a time zone applies only where there is no offset': {
      columns: time,
      ingest: { timezone: 'Europe/Rome' },
      files: dated(['2024-01-15 12:00:00', '2024-07-15 12:00:00', '2024-07-15T12:00:00Z', '2024-02-30 12:00:00']),
      rows: [
        [moment('2024-01-15T11:00')],
        [moment('2024-07-15T10:00')],
        [moment('2024-07-15T12:00')],
        [null, { at: '2024-02-30 12:00:00' }],
      ],
    },
    'date and time in two columns': {
      columns: time,
      files: 'Date;Time\n13/03/2004;18.00.00\n',
      rows: [[moment('2004-03-13T18:00')]],
    },
  }),
);

/** Expressions over one column `x`. A row is a value of `x`, followed by what each expression must give for it. */
export interface ScalarCase {
  readonly type: 'varchar' | 'timestamp' | 'double' | 'bigint';
  readonly calls: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
}

/** A timestamp as results hold it. */
function at(text: string) {
  const [day, time = '00:00:00'] = text.split(' ');
  return `${day}T${(time.includes('.') ? time : `${time}.`).padEnd(15, '0')}Z`;
}

const each = (names: string, call: (name: string) => string) => names.split(' ').map(call);
const times = (rows: string[][]) => rows.map(([input, ...results]) => [input, ...results.map(at)]);

export const SCALAR_CASES: Record<string, ScalarCase> = {
  date_parts: {
    type: 'timestamp',
    calls: each('year quarter month day hour minute second day_of_year', (part) => `date_part('${part}', 'x')`),
    rows: [
      ['2024-12-31 23:59:59.999999', 2024, 4, 12, 31, 23, 59, 59, 366],
      ['1969-02-03 04:05:06.5', 1969, 1, 2, 3, 4, 5, 6, 34],
    ],
  },
  weeks: {
    type: 'timestamp',
    calls: each('iso_year iso_week iso_day_of_week day_of_week', (part) => `date_part('${part}', 'x')`),
    rows: [
      ['2021-01-03 12:00:00', 2020, 53, 7, 1],
      ['2021-01-04 00:00:00', 2021, 1, 1, 2],
      ['2024-12-30 00:00:00', 2025, 1, 1, 2],
      ['2022-01-01 00:00:00', 2021, 52, 6, 7],
    ],
  },
  truncation_to_days: {
    type: 'timestamp',
    calls: each('year quarter month week day', (unit) => `truncate_time('${unit}', 'x')`),
    rows: times([
      ['2024-12-29 23:59:59.999999', '2024-01-01', '2024-10-01', '2024-12-01', '2024-12-23', '2024-12-29'],
      ['2021-01-01 00:00:00', '2021-01-01', '2021-01-01', '2021-01-01', '2020-12-28', '2021-01-01'],
    ]),
  },
  truncation_within_a_day: {
    type: 'timestamp',
    calls: each('hour minute second', (unit) => `truncate_time('${unit}', 'x')`),
    rows: times([['1969-12-31 23:59:59.999999', '1969-12-31 23:00:00', '1969-12-31 23:59:00', '1969-12-31 23:59:59']]),
  },
  buckets: {
    type: 'timestamp',
    calls: ["time_bucket('x', 15, 'minute')", "time_bucket('x', 7, 'day')"],
    rows: times([
      ['2024-01-15 14:44:59.999999', '2024-01-15 14:30:00', '2024-01-11'],
      ['2045-01-05 14:45:00', '2045-01-05 14:45:00', '2045-01-05'],
      ['1969-12-31 23:59:59.5', '1969-12-31 23:45:00', '1969-12-25'],
    ]),
  },
  time_arithmetic: {
    type: 'timestamp',
    calls: [
      "add_time('x', 1, 'month')",
      "add_time('x', '-2 * 45', 'minute')",
      "epoch_microseconds('x')",
      `time_between("'2024-01-30 00:00:00'", 'x', 'second')`,
      "timestamp_text('x')",
    ],
    rows: [
      [
        '2024-01-31 00:00:00.25',
        at('2024-02-29 00:00:00.25'),
        at('2024-01-30 22:30:00.25'),
        1706659200250000n,
        86400.25,
        '2024-01-31 00:00:00.250000',
      ],
    ],
  },
  local_times: {
    type: 'timestamp',
    calls: each('Europe/Rome America/St_Johns Asia/Kolkata', (zone) => `to_local_time('x', '${zone}')`),
    rows: times([
      [
        '2024-03-31 00:59:59.999999',
        '2024-03-31 01:59:59.999999',
        '2024-03-30 22:29:59.999999',
        '2024-03-31 06:29:59.999999',
      ],
      ['2024-03-31 01:00:00', '2024-03-31 03:00:00', '2024-03-30 22:30:00', '2024-03-31 06:30:00'],
      ['2024-10-27 00:30:00', '2024-10-27 02:30:00', '2024-10-26 22:00:00', '2024-10-27 06:00:00'],
      ['2024-10-27 01:30:00', '2024-10-27 02:30:00', '2024-10-26 23:00:00', '2024-10-27 07:00:00'],
      ['1995-10-01 12:00:00', '1995-10-01 13:00:00', '1995-10-01 09:30:00', '1995-10-01 17:30:00'],
      ['2090-07-01 12:00:00', '2090-07-01 14:00:00', '2090-07-01 09:30:00', '2090-07-01 17:30:00'],
    ]),
  },
  utc_times: {
    type: 'timestamp',
    calls: each('Europe/Rome UTC', (zone) => `to_utc_time('x', '${zone}')`),
    rows: times([
      ['2024-03-31 02:30:00', '2024-03-31 01:30:00', '2024-03-31 02:30:00'],
      ['2024-03-31 03:00:00', '2024-03-31 01:00:00', '2024-03-31 03:00:00'],
      ['2024-10-27 01:59:59.5', '2024-10-26 23:59:59.5', '2024-10-27 01:59:59.5'],
      ['2024-10-27 02:00:00', '2024-10-27 01:00:00', '2024-10-27 02:00:00'],
    ]),
  },
  numbers_from_text: {
    type: 'varchar',
    calls: ["try_integer('x')", "try_double('x')"],
    rows: [
      [' +007 ', 7, 7],
      ['-12', -12, -12],
      ['9223372036854775807', 9223372036854775807n, 2 ** 63],
      ['9223372036854775808', null, 2 ** 63],
      ['-.5', null, -0.5],
      ['5.', null, 5],
      ['1.5E3', null, 1500],
      ...['x', '', '12abc', '1e5x', '1e999', '1,5', '1_000', '0x10', 'NaN', 'inf', '12\n'].map((x) => [x, null, null]),
    ],
  },
  times_from_text: {
    type: 'varchar',
    calls: ["try_date('x')", "try_timestamp('x')"],
    rows: [
      [' 2024-02-29 ', '2024-02-29', at('2024-02-29')],
      ['2000-02-29', '2000-02-29', at('2000-02-29')],
      ['2024-12-31T23:59:59.9999999Z', null, at('2024-12-31 23:59:59.999999')],
      ['2024-01-15 14:30:00', null, at('2024-01-15 14:30:00')],
      ...['2023-02-29', '1900-02-29', '2024-04-31', '0000-00-00', '2024-01-15 24:00:00', '03/04/2024', ''].map((x) => [
        x,
        null,
        null,
      ]),
    ],
  },
  integers: {
    type: 'bigint',
    calls: [
      "safe_divide(1, 'x')",
      "safe_divide('x + 1', '1 + 2')",
      "to_double('x')",
      "to_text('x')",
      "to_integer('x')",
    ],
    rows: [
      [3, 1 / 3, 4 / 3, 3, '3', 3],
      [0, null, 1 / 3, 0, '0', 0],
    ],
  },
  rounding: {
    type: 'double',
    calls: ["round_half_up('x')", "round_half_up('x', 2)", "round_half_up('x', -1)"],
    rows: [
      [2.5, 3, 2.5, 0],
      [-0.125, 0, -0.13, 0],
      [1.005, 1, 1.01, 0],
      [1.0049999, 1, 1, 0],
      [-25, -25, -25, -30],
      [1e20, 1e20, 1e20, 1e20],
    ],
  },
  text: {
    type: 'varchar',
    calls: ["trim_spaces('x')"],
    rows: [
      ['  a b ', 'a b'],
      [' \u00a0a\t ', '\u00a0a\t'],
      [' ', ''],
    ],
  },
  regular_expressions: {
    type: 'varchar',
    calls: [
      String.raw`regex_matches('x', '^farm_\\d')`,
      "regex_extract('x', '[0-9]+')",
      `regex_extract('x', "é'.?")`,
      String.raw`regex_replace('x', '[0-9]+', '$1\\1')`,
    ],
    rows: [
      ['farm_07b3', true, '07', null, 'farm_$1\\1b$1\\1'],
      ['FARM_1', false, '1', null, 'FARM_$1\\1'],
      ["café's 🌱", false, null, "é's", "café's 🌱"],
      ['', false, null, null, ''],
    ],
  },
  replacements: {
    type: 'varchar',
    calls: ["regex_replace('x', '[a-z]+', '')", String.raw`regex_replace('x', '^b+', '\\longer$')`],
    rows: [
      ['b', '', '\\longer$'],
      ['', '', ''],
      ['b1c🌱', '1🌱', '\\longer$1c🌱'],
      [' ', ' ', ' '],
      ['bb', '', '\\longer$'],
    ],
  },
  json_paths: {
    type: 'varchar',
    calls: ["json_text('x', '$.a.b[1]')", "json_number('x', '$.a.b[1]')"],
    rows: [
      [String.raw`{"a": {"b": [0, "é \"q\" \\ 🌱"]}}`, 'é "q" \\ 🌱', null],
      ['{"a": {"b": [0, -1.25]}}', '-1.25', -1.25],
      ['{"a": {"b": [0, "12"]}}', '12', 12],
      ['{"a": {"b": [0, true]}}', 'true', null],
      ['{"a": {"b": [0, "null"]}}', 'null', null],
      ...['{"a": {"b": [0, null]}}', '{"a": {"b": [0, {}]}}', '{"A": 1}', '{"a":', ''].map((x) => [x, null, null]),
    ],
  },
};

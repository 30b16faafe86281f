import type { Column } from '../../core/table.ts';
import { counted, listed } from '../../core/text.ts';
import { type ColumnSpec, RESERVED_NAMES } from '../columns/column.ts';
import { fieldNamesOf } from '../columns/names.ts';
import { decode, MISSING_MARKERS, stagedSql } from '../decode/decode.ts';
import { groupBy } from '../decode/infer.ts';
import { misfitText } from '../decode/judge.ts';
import { lit, quote } from '../decode/sql.ts';
import type { RawSource } from '../raw-source.ts';
import type { Workspace } from '../workspace.ts';
import { copyToLocal } from './copy-to-local.ts';
import { withBlobs } from './staged-rows.ts';

export interface RefillJob {
  readonly wanted: readonly ColumnSpec[];
  /** The names of those that stay as they are. */
  readonly kept: ReadonlySet<string>;
  /** The table's columns that go, or change. */
  readonly dropped: readonly Column[];
  readonly present: readonly string[];
  readonly loadId: number;
}

export interface Refill {
  /** `wanted`, with the types that were found for those that had none. */
  readonly columns: readonly ColumnSpec[];
  readonly names: readonly string[];
  readonly sql: string;
  report(): void;
}

/** A row's `_extra` with the values of the dropped columns, as one JSON record. */
function recordSql(source: RawSource, { dropped, wanted }: RefillJob): string {
  const members = dropped.map(({ name, kind }) => {
    const old = source.record?.columns.find((column) => column.name === name);
    const isGone = !wanted.some((column) => column.name === name);
    const field = isGone && old?.from && old.basis !== 'blob' && fieldNamesOf(old).length === 1 ? old.from : name;
    // The Z keeps `timezone` from being applied a second time.
    const value = kind === 'timestamp' ? `replace(cast(${quote(name)} as varchar), ' ', 'T') || 'Z'` : quote(name);
    return `${lit(`${JSON.stringify(field)}:`)} || cast(to_json(${value}) as varchar)`;
  });
  return `'{' || concat_ws(',', ${[...members, '_extra[2:-2]']}) || '}'`;
}

/** The rows of a raw table under other columns. Each origin's values are read as that file's would be. */
export async function refillRows(source: RawSource, workspace: Workspace, job: RefillJob): Promise<Refill> {
  const { connection } = source.context;
  const rows = await copyToLocal(
    connection,
    workspace,
    `select * from ${connection.dialect.relation(source.node.relation)}`,
  );
  const counts = (await workspace.local.query(`select _origin, count(*) from (${rows}) group by 1 order by 1`)).rows;
  const origins = counts.map(([origin]) => String(origin));
  const carried = job.present.filter(
    (name) => name !== '_extra' && (job.kept.has(name) || RESERVED_NAMES.includes(name)),
  );
  const sql = `select ${carried.map((name, index) => `${quote(name)} as k${index}`)}, etl_part as part, _position as position, false as is_tail,
      cast(null as varchar) as problem, ${recordSql(source, job)} as text
    from (${rows}) join (
      select unnest(origins) as etl_origin, generate_subscripts(origins, 1) - 1 as etl_part
      from (select cast(cast(${lit(JSON.stringify(origins))} as json) as varchar[]) as origins)
    ) on etl_origin = _origin`;
  const bytes = counts.reduce((sum, [, count]) => sum + Number(count), 0) * job.present.length * 16;
  const staged = await decode(workspace, {
    sets: [{ layout: { kind: 'json' }, sql, parts: [...origins.keys()], bytes }],
    columns: job.wanted.filter(({ name }) => !job.kept.has(name)),
    carried: carried.map((_, index) => `k${index}`),
    // A record here is one level deeper than it was, and has passed the limit once.
    options: { ...source.spec, limits: { nesting: 2 ** 20 } },
    markers: MISSING_MARKERS,
    isRefill: true,
  });
  const { survey } = staged.staged[0] ?? {};
  for (const [part, { problem }] of staged.styles)
    if (problem) throw problem.inFile(String(origins[part]), `The columns of ${source.label} are unchanged.`);
  for (const [part, { firstReject }] of survey?.parts ?? []) {
    if (firstReject) throw new Error(`_extra of ${origins[part]}:${firstReject.position} is ${firstReject.text}`);
  }
  const decoded = await withBlobs(source, workspace, staged);
  const filled = decoded.columns.map((_, index) => `c${index}`);
  const isAltered = filled.map((value) => `${value} is not null`).join(' or ') || 'false';
  const keptValues = carried.map((name, index) =>
    name === '_load_id' ? `if(${isAltered}, ${job.loadId}, k${index})` : `k${index}`,
  );
  return {
    columns: job.wanted.map((column) => decoded.columns.find(({ name }) => name === column.name) ?? column),
    names: [...carried, ...decoded.columns.map(({ name }) => name), '_extra'],
    sql: `select ${[...keptValues, ...filled, 'extra']} from (${stagedSql(decoded)}) order by k${carried.indexOf('_sequence')}`,
    report(): void {
      const gone = job.dropped.filter(({ name }) => !job.wanted.some((column) => column.name === name));
      const described = decoded.columns.map(({ name, type }) => `\`${name}\` (${type})`);
      if (described.length > 0) source.say('info', `${listed(described, 8)} filled in for the rows loaded before`);
      if (gone.length > 0)
        source.say(
          'info',
          `the values of ${listed(
            gone.map(({ name }) => `\`${name}\``),
            8,
          )} moved to _extra`,
        );
      for (const [index, [first, ...more]] of groupBy(survey?.misfits ?? [], ({ column }) => column)) {
        const column = decoded.columns[index];
        if (!first || !column) continue;
        const count = more.reduce((sum, { count }) => sum + count, first.count);
        const place = `${origins[first.part]}:${first.first.position}`;
        source.say(
          'warn',
          `${place}: ${misfitText(first, column)}; ${counted(count, 'such value stays', 'such values stay')} in _extra`,
        );
      }
    },
  };
}

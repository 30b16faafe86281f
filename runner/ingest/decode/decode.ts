import { type ColumnSpec, isNumeric, isTemporal, RESERVED_NAMES } from '../columns/column.ts';
import { bareName, claimName, columnNameFor } from '../columns/names.ts';
import { limitOf } from '../read/limits.ts';
import type { Workspace } from '../workspace.ts';
import { fieldsOf, matchColumns } from './bind.ts';
import { declaredStyle, type Style } from './cast.ts';
import { groupBy, hasClock, inferFamily, numberType } from './infer.ts';
import type { RecordSet } from './layout.ts';
import { type DecodeRules, planSet, type SetPlan } from './plan.ts';
import { profile, type Tally } from './profile.ts';
import { sampleKeysSql } from './split-json.ts';
import { portableType } from './split-parquet.ts';
import { stageSql } from './stage.ts';
import { decideStyles, type FileStyles, mayGroupWithPoints } from './styles.ts';
import { type Survey, survey } from './survey.ts';

export interface DecodeJob extends DecodeRules {
  readonly sets: readonly RecordSet[];
  readonly columns: readonly ColumnSpec[];
  /** Fields that no column takes become columns. */
  readonly addsColumns?: boolean;
  readonly narrowestInteger?: 'integer' | 'bigint';
  /** The styles that earlier lines of a part were found to have. */
  readonly earlierStyles?: ((part: number) => readonly Style[]) | undefined;
}

export interface StagedSet {
  readonly plan: SetPlan;
  /** What to select the rows of `stageSql` from. */
  readonly held: string;
  readonly survey: Survey;
}

export interface Decoded {
  readonly columns: readonly ColumnSpec[];
  readonly staged: readonly StagedSet[];
  /** For the parts that write numbers or dates in their own way. */
  readonly styles: ReadonlyMap<number, FileStyles>;
}

const SAMPLE_RECORDS = 1000;
/** More than this is staged on disk. */
export const LARGE_BYTES = 2 ** 29;

/**
 * Stages records under typed columns. It starts from what the first records suggest, which is right for clean input
 * and costs one pass. Only when the result shows otherwise does it study every value, and stage again.
 */
class Decoder {
  readonly #workspace: Workspace;
  readonly #job: DecodeJob;
  #columns: ColumnSpec[];
  readonly #keys = new Set<string>();
  /** Columns, by index, that had no type when the job began. */
  readonly #untyped = new Set<number>();
  #styles = new Map<number, FileStyles>();
  readonly #staged = new Map<RecordSet, StagedSet & { readonly sql: string }>();

  constructor(workspace: Workspace, job: DecodeJob) {
    this.#workspace = workspace;
    this.#job = job;
    this.#columns = [...job.columns];
  }

  async run(): Promise<Decoded> {
    const { sets, options } = this.#job;
    for (const { layout, sql } of sets) {
      if (layout.kind !== 'json') continue;
      const { rows } = await this.#workspace.local.query(sampleKeysSql(sql, limitOf(options, 'nesting')));
      for (const key of rows.flatMap(([keys]): string[] => JSON.parse(String(keys)))) this.#keys.add(key);
    }
    this.#addColumns();
    let isStudied = !options.decimal_separator && sets.some(({ layout }) => mayGroupWithPoints(layout));
    await this.#study(isStudied);
    let staged = await this.#stage();
    const known = this.#keys.size;
    for (const { survey } of staged) for (const key of survey.otherKeys.keys()) this.#keys.add(key);
    if (this.#keys.size > known) {
      const before = staged;
      this.#addColumns();
      staged = await this.#stage();
      isStudied &&= staged.every((set, index) => set.held === before[index]?.held);
    }
    if (!isStudied && staged.some(({ survey }) => this.#raisesDoubt(survey))) {
      await this.#study(true);
      staged = await this.#stage();
    }
    return { columns: this.#columns, staged, styles: this.#styles };
  }

  #plan(set: RecordSet): SetPlan {
    return planSet(set, this.#columns, [...this.#keys], this.#job);
  }

  #addColumns(): void {
    const { sets, addsColumns, options } = this.#job;
    const taken = new Set([...RESERVED_NAMES, ...this.#columns.map(({ name }) => name.toLowerCase())]);
    for (const { layout } of addsColumns ? sets : []) {
      const names =
        layout.kind === 'csv'
          ? layout.fields
          : layout.kind === 'json'
            ? [...this.#keys]
            : layout.columns.map(({ name }) => name);
      const matched = new Set(matchColumns(this.#columns, names).flatMap(fieldsOf));
      const spellings = new Set<string>();
      for (const [index, field] of names.entries()) {
        // Two spellings in JSON records are one field. Side by side in a header, they are two.
        if (matched.has(index) || (layout.kind === 'json' && spellings.has(bareName(field)))) continue;
        if (this.#columns.length >= limitOf(options, 'columns')) break;
        spellings.add(bareName(field));
        const name = claimName(columnNameFor(field), taken);
        this.#columns.push({ name, type: 'varchar', basis: 'open', from: name === field ? undefined : field });
      }
    }
    for (const [index, { basis }] of this.#columns.entries()) if (basis === 'open') this.#untyped.add(index);
  }

  #raisesDoubt({ misfits, filled }: Survey): boolean {
    return (
      misfits.some(({ column, haveDigits }) => haveDigits || this.#untyped.has(column)) ||
      [...filled].some((index) => this.#columns[index]?.basis === 'open')
    );
  }

  /** Settles types and styles from every value, or only guesses the missing types from the first records. */
  async #study(isWhole: boolean): Promise<void> {
    const { sets, options, earlierStyles, narrowestInteger = 'bigint' } = this.#job;
    const isTyped = ({ type }: ColumnSpec): boolean => isNumeric(type) || isTemporal(type);
    const isText = ({ type, basis }: ColumnSpec): boolean => type === 'varchar' && basis !== 'open';
    const indexes = this.#columns.flatMap((column, index) =>
      (this.#untyped.has(index) && !isText(column)) || (isWhole && isTyped(column)) ? [index] : [],
    );
    if (indexes.length === 0) return;
    const stored = new Map<number, string>();
    const found: { set: RecordSet; tallies: Tally[] }[] = [];
    for (const set of sets) {
      const plan = this.#plan(isWhole ? set : { ...set, sql: `from (${set.sql}) limit ${SAMPLE_RECORDS}` });
      for (const [index, { typed }] of plan.bindings.entries()) {
        const column = set.layout.kind === 'parquet' && set.layout.columns[Number(typed?.sql.slice(1))];
        if (column)
          stored.set(
            index,
            stored.has(index) && stored.get(index) !== portableType(column) ? '' : portableType(column),
          );
      }
      found.push({ set, tallies: await profile(this.#workspace.local, plan, this.#columns, indexes, this.#job) });
    }
    const byColumn = groupBy(
      found.flatMap(({ tallies }) => tallies),
      ({ column }) => column,
    );
    const isAllParquet = sets.every(({ layout }) => layout.kind === 'parquet');
    const retype = (index: number, type: string | undefined): void => {
      const column = this.#columns[index];
      if (column && type) this.#columns[index] = { ...column, type, basis: 'inferred' };
    };
    const inferred = indexes.filter((index) => !(isAllParquet && stored.get(index)));
    for (const index of indexes.filter((index) => this.#untyped.has(index))) {
      const tallies = byColumn.get(index) ?? [];
      // Markers alone make a column text, but later records may have more to say.
      const family =
        isWhole || tallies.some(({ shape }) => shape !== 'marker')
          ? inferFamily(tallies, !this.#job.isRefill)
          : undefined;
      retype(index, inferred.includes(index) ? family : stored.get(index));
    }
    this.#styles = new Map();
    for (const { set, tallies } of isWhole ? found : []) {
      for (const [part, own] of groupBy(tallies, ({ part }) => part)) {
        const facts = { layout: set.layout, options, earlier: earlierStyles?.(part) ?? [] };
        this.#styles.set(part, decideStyles(own, this.#columns, facts));
      }
    }
    for (const index of indexes) {
      const { name = '', type = '', basis } = this.#columns[index] ?? {};
      const tallies = byColumn.get(index) ?? [];
      const styleOf = (part: number): Style | undefined =>
        this.#styles.get(part)?.styles[name] ?? declaredStyle(type, options);
      if (basis !== 'inferred') continue;
      // A type that earlier loads inferred only ever widens.
      if (type === 'bigint' || (type === 'double' && this.#untyped.has(index) && inferred.includes(index))) {
        retype(index, numberType(tallies, styleOf, this.#untyped.has(index) ? narrowestInteger : 'bigint'));
      }
      if (type === 'date' && hasClock(tallies)) retype(index, 'timestamp');
    }
  }

  async #stage(): Promise<StagedSet[]> {
    const styles = new Map([...this.#styles].map(([part, { styles }]) => [part, styles]));
    for (const set of this.#job.sets) {
      const plan = this.#plan(set);
      const sql = stageSql(plan, this.#columns, styles, this.#job);
      const before = this.#staged.get(set);
      if (before?.sql === sql) continue;
      if (before) await this.#workspace.release(before.held);
      const held = await this.#workspace.hold(sql, set.bytes > LARGE_BYTES);
      const watched = this.#columns.flatMap(({ basis }, index) =>
        basis === 'open' || plan.matches[index]?.path ? [index] : [],
      );
      this.#staged.set(set, { plan, held, sql, survey: await survey(this.#workspace.local, held, watched) });
    }
    return [...this.#staged.values()];
  }
}

export function decode(workspace: Workspace, job: DecodeJob): Promise<Decoded> {
  return new Decoder(workspace, job).run();
}

/** The staged records of all the sets, in order. */
export function stagedSql({ staged }: Decoded): string {
  return staged.map(({ held }) => `select * from ${held}`).join(' union all ');
}

/** What loggers and spreadsheets write for a missing number. It is kept in `_extra`, but is nothing to warn of. */
export const MISSING_MARKERS: readonly string[] = ['na', 'n/a', '#n/a', 'nan', 'null', 'none', '-', '\\n'];

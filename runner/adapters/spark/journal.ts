import { randomUUID } from 'node:crypto';
import { EtlError } from '../../core/errors.ts';
import type { RelationName } from '../../core/relation.ts';
import type { Table } from '../../core/table.ts';
import { EngineError } from '../adapter.ts';
import { literal, nameOf } from './dialect.ts';
import { commitSql, type EditedTable } from './edits.ts';
import { hasCode, whenMissing } from './errors.ts';
import {
  type Carrier,
  type CommitNote,
  type Entry,
  hasLanded,
  JOURNAL_FORMAT,
  parseEntry,
  readHistory,
  settle,
} from './journal-entry.ts';
import { keyOf, Line, type Shared } from './line.ts';
import { sendOneOf } from './tables.ts';

/** More entries than this make reading the state tables slower than writing them. */
const MOST_ENTRIES = 200;

export interface Publication extends Carrier {
  /** Makes the one commit. A view must get `id` as its property; a Delta commit carries it by itself. */
  write(line: Line, id: string): Promise<void>;
}

/** What a state table lacks so far. A reader must add it to `version`, since the writer may catch up at any time. */
export interface Backlog extends EditedTable {
  readonly ids: readonly string[];
  readonly version?: number | undefined;
}

/**
 * Stands in for transactions across tables. A transaction's changes to the state tables are noted in `etl_journal`, and
 * count once the one commit that publishes its rows has been made, which carries them too. Queries see the state tables
 * with those changes. The tables themselves are written once, when the adapter closes, or by the next writer.
 */
export class Journal {
  readonly #shared: Shared;
  readonly #table: RelationName;
  readonly #backlogs = new Map<string, Backlog>();
  #held: RelationName[] = [];
  #outcomes: Record<string, boolean> = {};
  #exists = false;
  #length = 0;
  #isInDoubt = false;
  /** Jobs that append to one Parquet table share a temporary folder, so they take turns. */
  #appending: Promise<unknown> = Promise.resolve();
  #flushing: Promise<void> | undefined;
  readonly #users = new Set<Promise<unknown>>();

  constructor(shared: Shared) {
    this.#shared = shared;
    this.#table = { schema: shared.home, identifier: 'etl_journal' };
  }

  get backlogs(): Backlog[] {
    return [...this.#backlogs.values()];
  }

  /** A write ended with no answer, so what is known here may be behind the tables. */
  get isInDoubt(): boolean {
    return this.#isInDoubt;
  }

  /** Whether a table is the journal's own. */
  owns(table: RelationName): boolean {
    return [this.#table, ...this.#held].some((each) => keyOf(each) === keyOf(table));
  }

  #add(id: string, change: EditedTable, version?: number): void {
    const { edits = [], ids = [] } = this.#backlogs.get(keyOf(change.table)) ?? {};
    this.#backlogs.set(keyOf(change.table), {
      ...change,
      edits: [...edits, ...change.edits],
      ids: [...ids, id],
      version,
    });
  }

  async #read(line: Line, triesLeft = 3): Promise<Table | undefined> {
    const name = nameOf(this.#table);
    return line.send(`select entry from ${name}`).catch(async (error) => {
      // The writer has emptied it between our listing its files and reading them.
      if (triesLeft === 0 || !hasCode(error, /FILE_NOT_EXIST$/)) return whenMissing(undefined)(error);
      await line.send(`refresh table ${name}`);
      return this.#read(line, triesLeft - 1);
    });
  }

  /** Takes up what a run that was killed, or is still going, has left. */
  async open(line: Line, isWriter: boolean): Promise<void> {
    const found = await this.#read(line);
    const entries = (found?.rows ?? [])
      .map(([text]) => parseEntry(String(text)))
      .sort((left, right) => left.order - right.order);
    const outcomes: Entry['outcomes'] = Object.assign({}, ...entries.map((entry) => entry.outcomes));
    const histories = new Map<string, Awaited<ReturnType<typeof readHistory>>>();
    for (const entry of entries) {
      if (!(outcomes[entry.id] ?? (await (isWriter ? settle : hasLanded)(line, entry)))) continue;
      for (const change of entry.changes) {
        const key = keyOf(change.table);
        if (!histories.has(key)) histories.set(key, await readHistory(line, change.table));
        const history = histories.get(key);
        if (history && !history.ids.has(entry.id)) this.#add(entry.id, change, history.version);
      }
    }
    this.#exists = !!found;
    this.#length = entries.length;
    this.#held = entries.flatMap(({ held }) => held);
    if (isWriter) await this.flush();
  }

  /** Runs `work` while the backlogs stay true of the tables. */
  async steady<T>(work: () => Promise<T>): Promise<T> {
    while (this.#flushing) await this.#flushing.catch(() => undefined);
    const running = work();
    this.#users.add(running);
    return running.finally(() => this.#users.delete(running));
  }

  #refuseInDoubt(): void {
    if (!this.#isInDoubt) return;
    throw new EtlError('it is not known whether an earlier commit of this run took effect, so no other is made', {
      notes: ['The next run finds out, and carries on from there.'],
    });
  }

  async #append(line: Line, entry: Entry): Promise<void> {
    const name = nameOf(this.#table);
    const turn = this.#appending.then(async () => {
      if (!this.#exists) await line.send(`create table if not exists ${name} (entry string) using parquet`);
      this.#exists = true;
      await line.sendTo(this.#table, `insert into ${name} values (${literal(JSON.stringify(entry))})`);
    });
    this.#appending = turn.catch(() => undefined);
    await turn;
    for (const id of Object.keys(entry.outcomes)) delete this.#outcomes[id];
  }

  /** Whether a commit that ended in an error took effect all the same. */
  async #findOut(line: Line, entry: Entry, error: unknown): Promise<boolean> {
    try {
      // After a lost connection or a timeout, the statement may still be running.
      const hasEnded = error instanceof EngineError && error.message.startsWith('[');
      return await (hasEnded ? hasLanded(line, entry) : Line.use(this.#shared, (other) => settle(other, entry)));
    } catch {
      this.#isInDoubt = true;
      throw error;
    }
  }

  async commit(
    line: Line,
    changes: readonly EditedTable[],
    held: readonly RelationName[],
    publication?: Publication,
  ): Promise<void> {
    this.#refuseInDoubt();
    const id = randomUUID();
    if (changes.length === 0) return publication?.write(line, id);
    if (this.#length >= MOST_ENTRIES) await this.flush();
    await this.steady(async () => {
      const carrier = publication && { name: publication.name, kind: publication.kind };
      const entry = {
        format: JOURNAL_FORMAT,
        id,
        order: this.#length++,
        carrier,
        changes,
        held,
        outcomes: { ...this.#outcomes },
      };
      this.#held.push(...held);
      await this.#append(line, entry).catch((error) => {
        // An entry with no carrier counts as soon as it is in the journal.
        this.#isInDoubt ||= !carrier;
        throw error;
      });
      try {
        if (publication?.kind === 'view') await publication.write(line, id);
        else if (publication)
          await line.withMetadata({ etl: { commit: id, changes } } satisfies CommitNote, () =>
            publication.write(line, id),
          );
      } catch (error) {
        this.#outcomes[id] = await this.#findOut(line, entry, error);
        if (!this.#outcomes[id]) throw error;
      }
      if (carrier) this.#outcomes[id] = true;
      for (const change of changes) this.#add(id, change);
    });
  }

  /** Brings the state tables up to date, each in one commit, and empties the journal. */
  flush(): Promise<void> {
    this.#flushing ??= this.#flush()
      .catch((error) => {
        // A write that fails may have been made, and only `open` can tell.
        this.#isInDoubt = true;
        throw error;
      })
      .finally(() => {
        this.#flushing = undefined;
      });
    return this.#flushing;
  }

  async #flush(): Promise<void> {
    await Promise.allSettled(this.#users);
    this.#refuseInDoubt();
    if (this.#length === 0) return;
    const queue = this.backlogs;
    const work = async (line: Line): Promise<void> => {
      for (let next = queue.pop(); next; next = queue.pop()) {
        const statements = commitSql(next, { isSmall: true });
        await line.withMetadata({ etl: { applied: next.ids } } satisfies CommitNote, () => sendOneOf(line, statements));
        this.#backlogs.delete(keyOf(next.table));
      }
    };
    const ends = await Promise.allSettled([1, 2, 3].map(() => Line.use(this.#shared, work)));
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
    await Line.use(this.#shared, async (line) => {
      await line.sendTo(this.#table, `truncate table ${nameOf(this.#table)}`);
      for (const table of this.#held.splice(0)) await line.send(`drop table if exists ${nameOf(table)} purge`);
    });
    this.#length = 0;
    this.#outcomes = {};
  }
}

import type { Connection } from '../../adapters/adapter.ts';
import { digest } from '../../core/hash.ts';
import { beside, type RelationName } from '../../core/relation.ts';

const STAGE_PREFIX = 'etl_stage_';

export function isStageName({ identifier }: RelationName): boolean {
  return identifier.startsWith(STAGE_PREFIX) && /^[0-9a-f]{20}$/.test(identifier.slice(STAGE_PREFIX.length));
}

/** The tables that one node stages. Their names have one length, however long the model's is. */
export class WorkArea {
  readonly #owner: RelationName;
  readonly #runId: string;
  readonly #tables = new Set<RelationName>();
  #count = 0;

  constructor(owner: RelationName, runId: string) {
    this.#owner = owner;
    this.#runId = runId;
  }

  /** A new name beside the owner, since a table cannot be renamed into another schema. */
  name(): RelationName {
    const table = beside(this.#owner, STAGE_PREFIX + digest([this.#runId, this.#owner, this.#count++], 20));
    this.#tables.add(table);
    return table;
  }

  async fill(connection: Connection, sql: string): Promise<{ table: RelationName; rows: number }> {
    const table = this.name();
    return { table, rows: await connection.createTableAs(table, sql) };
  }

  /** Fills a table that is only going to be read from. */
  async fillScratch(connection: Connection, sql: string): Promise<{ table: RelationName; rows: number }> {
    const inPlace = this.name();
    const table = (await connection.scratch?.(inPlace)) ?? inPlace;
    this.#tables.delete(inPlace);
    this.#tables.add(table);
    return { table, rows: await connection.createTableAs(table, sql) };
  }

  /** That table was published, and has another name now. */
  forget(table: RelationName): void {
    this.#tables.delete(table);
  }

  async clear(connection: Connection): Promise<void> {
    for (const table of this.#tables) await connection.drop(table, 'table');
    this.#tables.clear();
  }
}

import type { StateTable } from './table-definition.ts';

// In each of these, `source` is the name that people use, such as `farm.readings`.

/** One JSON record for each source: its remembered columns, and what has been reported about it. */
export const SOURCES_TABLE: StateTable = {
  name: 'etl_sources',
  columns: { id: 'varchar', source: 'varchar', record: 'varchar' },
  layout: { key: ['id'] },
};

/** `kind` is `files`, `kafka`, `tcp`, `retry`, `columns`, `forget`, `reload` or `restore`. */
export const LOADS_TABLE: StateTable = {
  name: 'etl_loads',
  columns: {
    load_id: 'bigint',
    source: 'varchar',
    kind: 'varchar',
    origins: 'varchar',
    row_count: 'bigint',
    reject_count: 'bigint',
    removed_count: 'bigint',
    first_sequence: 'bigint',
    last_sequence: 'bigint',
    loaded_at: 'timestamp',
    seconds: 'double',
  },
  layout: { key: ['load_id'] },
};

/** How far each file has been read. `stamp` is its size and times, and `record` the rest, as JSON. */
export const FILES_TABLE: StateTable = {
  name: 'etl_files',
  columns: { id: 'varchar', source: 'varchar', path: 'varchar', stamp: 'varchar', record: 'varchar' },
  layout: { key: ['id'] },
};

/** How far each partition or spool has been read. `detail` is the feed's own. */
export const STREAMS_TABLE: StateTable = {
  name: 'etl_streams',
  columns: {
    id: 'varchar',
    source: 'varchar',
    feed: 'varchar',
    origin: 'varchar',
    position: 'bigint',
    detail: 'varchar',
  },
  layout: { key: ['id'] },
};

/** `context` is JSON with what a retry needs besides the text, such as the file's header or the message's key. */
export const REJECTS_TABLE: StateTable = {
  name: 'etl_rejects',
  columns: {
    source: 'varchar',
    origin: 'varchar',
    position: 'bigint',
    text: 'varchar',
    reason: 'varchar',
    load_id: 'bigint',
    sequence: 'bigint',
    rejected_at: 'timestamp',
    context: 'varchar',
  },
  layout: { indexes: [{ columns: ['sequence'], unique: false }] },
};

export const INGEST_TABLES: readonly StateTable[] = [
  SOURCES_TABLE,
  LOADS_TABLE,
  FILES_TABLE,
  STREAMS_TABLE,
  REJECTS_TABLE,
];

import type { StateTable } from './table-definition.ts';

export const INGEST_TABLES: readonly StateTable[] = [];

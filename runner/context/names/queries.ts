import type { NameTable } from '../context.ts';

export const QUERY_NAMES: NameTable = {};

import type { Case } from '../support/case.ts';
import { incremental } from './incremental.ts';
import { ingestLarge, ingestMany } from './ingest.ts';
import { kafka } from './kafka.ts';
import { mariadbIncremental, mariadbIngest } from './mariadb.ts';

export const CASES: readonly Case[] = [incremental, ingestLarge, ingestMany, kafka, mariadbIngest, mariadbIncremental];

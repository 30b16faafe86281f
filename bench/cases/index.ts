import type { Case } from '../support/case.ts';
import { farm, farmLarge } from './farm.ts';
import { incremental } from './incremental.ts';
import { ingestLarge, ingestMany } from './ingest.ts';
import { kafka } from './kafka.ts';
import { mariadbIncremental, mariadbIngest } from './mariadb.ts';
import { build, compile, edit } from './project.ts';

export const CASES: readonly Case[] = [
  compile,
  build,
  edit,
  ingestLarge,
  ingestMany,
  kafka,
  mariadbIngest,
  farm,
  incremental,
  mariadbIncremental,
  farmLarge,
];

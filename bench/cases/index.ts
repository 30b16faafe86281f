import type { Case } from '../support/case.ts';
import { incremental } from './incremental.ts';

export const CASES: readonly Case[] = [incremental];

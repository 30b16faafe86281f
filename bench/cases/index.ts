import type { Case } from '../support/case.ts';
import { incremental } from './incremental.ts';
import { kafka } from './kafka.ts';

export const CASES: readonly Case[] = [incremental, kafka];

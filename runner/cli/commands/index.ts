import type { Command } from 'commander';
import type { Cli } from '../context.ts';
import { registerBuild } from './build.ts';
import { registerClean } from './clean.ts';
import { registerCompile } from './compile.ts';
import { registerDebug } from './debug.ts';
import { registerDeps } from './deps.ts';
import { registerDiff } from './diff.ts';
import { registerDocs } from './docs.ts';
import { registerIngest } from './ingest.ts';
import { registerInit } from './init.ts';
import { registerLake } from './lake.ts';
import { registerLs } from './ls.ts';
import { registerParse } from './parse.ts';
import { registerPlan } from './plan.ts';
import { registerQuery } from './query.ts';
import { registerReplay } from './replay.ts';
import { registerRetry } from './retry.ts';
import { registerRunOperation } from './run-operation.ts';
import { registerServe } from './serve.ts';
import { registerShow } from './show.ts';
import { registerSource } from './source.ts';
import { registerStatus } from './status.ts';
import { registerVerify } from './verify.ts';

/** In the order of `--help`. Each only declares its flags; what it does loads when it runs. */
export const COMMANDS: readonly ((program: Command, cli: Cli) => void)[] = [
  registerBuild,
  registerServe,
  registerRetry,
  registerIngest,
  registerStatus,
  registerSource,
  registerPlan,
  registerVerify,
  registerDiff,
  registerQuery,
  registerShow,
  registerCompile,
  registerParse,
  registerLs,
  registerRunOperation,
  registerDocs,
  registerReplay,
  registerLake,
  registerDeps,
  registerClean,
  registerInit,
  registerDebug,
];

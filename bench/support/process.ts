import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packageRoot } from '../../runner/core/package-root.ts';
import type { Figure } from './case.ts';

export type Env = Readonly<Record<string, string>>;

export interface Measured {
  readonly seconds: number;
  readonly peakMegabytes: number;
  readonly stdout: string;
}

/** Runs a Node process to its end, which must be a success. */
export function node(args: readonly string[], env: Env = {}): Measured {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('ETL_'));
  const startedAt = performance.now();
  const { status, stdout, stderr, output } = spawnSync(
    process.execPath,
    ['--import', new URL('report-memory.js', import.meta.url).href, ...args],
    {
      cwd: packageRoot,
      env: { ...Object.fromEntries(inherited), ...env },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    },
  );
  const seconds = (performance.now() - startedAt) / 1000;
  if (status !== 0) throw new Error(`node ${args.join(' ')} exited with ${status}\n${stderr}${stdout}`);
  return { seconds, stdout, peakMegabytes: Number(output[3]) / 1024 };
}

/** Runs the real program, by default on the sensor warehouse. */
export function etl(args: readonly string[], env: Env = {}): Measured {
  return node([join(packageRoot, 'bin', 'etl.js'), ...args], env);
}

export function figureOf(
  name: string,
  ours: readonly Measured[],
  baselineName: string,
  baseline: readonly Measured[],
  target: number,
): Figure {
  const secondsOf = (runs: readonly Measured[]): number[] => runs.map(({ seconds }) => seconds);
  const peakMegabytes = Math.max(...ours.map((run) => run.peakMegabytes));
  return { name, ours: secondsOf(ours), baselineName, baseline: secondsOf(baseline), target, peakMegabytes };
}

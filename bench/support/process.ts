import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../runner/core/package-root.ts';

export type Env = Readonly<Record<string, string>>;

export interface Measured {
  readonly seconds: number;
  readonly peakMegabytes: number;
  readonly stdout: string;
}

function timed(command: readonly string[], env: Env, cwd: string): { seconds: number; output: (string | null)[] } {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(ETL|DBT)_/.test(name));
  const [file = '', ...args] = command;
  const startedAt = performance.now();
  const { status, signal, error, stdout, stderr, output } = spawnSync(file, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - startedAt) / 1000;
  if (error) throw error;
  if (status === 0) return { seconds, output };
  const said = `${stderr.slice(-3000)}${stdout.slice(-3000)}`;
  throw new Error(`${command.join(' ').slice(0, 500)} exited with ${status ?? signal}\n${said}`);
}

/** Runs a Node process to its end, which must be a success. */
export function node(args: readonly string[], env: Env = {}): Measured {
  const reporter = join(packageRoot, 'bench', 'support', 'report-memory.cjs');
  const { seconds, output } = timed([process.execPath, '--require', reporter, ...args], env, packageRoot);
  return { seconds, stdout: output[1] ?? '', peakMegabytes: Number(output[3]) / 1024 };
}

/** Runs the real program, by default on the sensor warehouse. */
export function etl(args: readonly string[], env: Env = {}): Measured {
  return node([join(packageRoot, 'bin', 'etl.js'), ...args], env);
}

/** Runs any program in `folder`. GNU time reports the memory of the largest of its processes. */
export function program(command: readonly string[], folder: string, env: Env = {}): Measured {
  const report = `${folder}.memory`;
  const { seconds, output } = timed(['time', '--format', '%M', '--output', report, ...command], env, folder);
  return { seconds, stdout: output[1] ?? '', peakMegabytes: Number(readFileSync(report, 'utf8')) / 1024 };
}

/** Throws unless a command did what the case is about. */
export function expectSaid(measured: Measured, words: string): Measured {
  if (measured.stdout.includes(words)) return measured;
  throw new Error(`etl should have said "${words}", and said: ${measured.stdout}`);
}

import { onTestFinished } from 'vitest';
import { runCli } from '../../cli/program.ts';
import type { Cleanup } from './engines.ts';
import type { TestProject } from './project.ts';
import { eventually } from './tcp.ts';

/** Starts a command that keeps running, in this process. `stop` is its Ctrl-C, and gives its exit code. */
export function started(project: TestProject, line: string, env = {}, cleanup: Cleanup = onTestFinished) {
  const controller = new AbortController();
  let output = '';
  const stream = {
    write(text: string) {
      output += text;
    },
  };
  const io = { cwd: project.dir, env: { ...project.env, ...env }, signal: controller.signal };
  const ended = runCli([...line.split(' '), ...project.flags], { ...io, stdout: stream, stderr: stream });
  const stop = () => {
    controller.abort();
    return ended;
  };
  cleanup(async () => void (await stop()));
  /** Waits until the output matches. */
  const printed = (pattern: RegExp) =>
    eventually(() => pattern.exec(output) ?? Promise.reject(new Error(`no ${pattern} in:\n${output}`)));
  return { stop, printed, output: () => output };
}

/** Starts `etl serve` or `etl docs serve` on a free loopback port. */
export async function served(project: TestProject, line = 'serve', env = {}, cleanup: Cleanup = onTestFinished) {
  const command = started(project, `${line} --port 0`, env, cleanup);
  const [, url] = await command.printed(/Serving (\S+)/);
  const get = async (path: string) => (await fetch(`${url}${path}`)).json();
  const built = () => command.printed(/\[start.*\] (Done|Failed|Nothing)/);
  return { ...command, url, get, built };
}

export type Served = Awaited<ReturnType<typeof served>>;

/** Cleans up after a whole suite, in the reverse order. Give `run` to `afterAll`. */
export function suiteCleanup() {
  const actions: (() => unknown)[] = [];
  const add: Cleanup = (action) => void actions.unshift(action);
  const run = async () => {
    for (const action of actions) await action();
  };
  return { add, run };
}

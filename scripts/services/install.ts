import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './processes.ts';

function isInstalled(debianPackage: string): boolean {
  const { stdout } = spawnSync('dpkg-query', ['--status', debianPackage], { encoding: 'utf8' });
  return /^Status: install ok installed$/m.test(stdout ?? '');
}

export function installPackages(...debianPackages: string[]): void {
  const missing = debianPackages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  console.error(`installing ${missing.join(', ')}`);
  for (const args of [['update'], ['install', '-y', '--no-install-recommends', ...missing]]) {
    if (process.getuid?.() === 0) run('apt-get', args);
    else run('sudo', ['apt-get', ...args]);
  }
}

/** Installs a Debian package, unless the program that it is wanted for is on the path. */
export function installProgram(program: string, debianPackage: string): void {
  if (spawnSync(program, ['--version']).error) installPackages(debianPackage);
}

/** Fills a folder, unless an earlier call with the same recipe ran to its end. */
export function prepareOnce(folder: string, recipe: string, fill: () => void): void {
  const stamp = `${folder}.done`;
  if (existsSync(folder) && existsSync(stamp) && readFileSync(stamp, 'utf8') === recipe) return;
  for (const path of [stamp, folder]) rmSync(path, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  fill();
  writeFileSync(stamp, recipe);
}

/** A Python environment with exactly these packages, from wheels. Gives its `bin` folder. */
export function pythonEnvironment(folder: string, packages: readonly string[]): string {
  prepareOnce(folder, packages.join(' '), () => {
    if (spawnSync('python3', ['-c', 'import ensurepip']).status !== 0) installPackages('python3-venv');
    run('python3', ['-m', 'venv', folder]);
    run(join(folder, 'bin', 'pip'), ['install', '--disable-pip-version-check', '--only-binary', ':all:', ...packages]);
  });
  return join(folder, 'bin');
}

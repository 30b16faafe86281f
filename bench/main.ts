import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../runner/core/errors.ts';
import { packageRoot } from '../runner/core/package-root.ts';
import { CASES } from './cases/index.ts';
import type { Figure } from './support/case.ts';

function median(values: readonly number[]): number {
  const sorted = values.toSorted((left, right) => left - right);
  return ((sorted[sorted.length >> 1] ?? 0) + (sorted[(sorted.length - 1) >> 1] ?? 0)) / 2;
}

function line({ name, ours, baseline, baselineName, target, peakMegabytes }: Figure): string {
  const ratios = ours.map((seconds, round) => seconds / (baseline[round] ?? median(baseline)));
  const ratio = median(ratios);
  const spread = `${Math.min(...ratios).toPrecision(2)} to ${Math.max(...ratios).toPrecision(2)}`;
  const times = `${median(ours).toFixed(2)} s against ${median(baseline).toFixed(2)} s (${baselineName})`;
  return `${name}: ${times}; ratio ${ratio.toPrecision(3)} (${spread}), target ${target} ${ratio <= target ? 'met' : 'MISSED'}; peak ${Math.round(peakMegabytes)} MB`;
}

function service(name: string): string {
  const file = resolve(packageRoot, process.env.ETL_SERVICES_DIR ?? '.services', 'env.json');
  const value = process.env[name] ?? (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8'))[name] : undefined);
  if (!value) throw new Error(`${name} is not set; run \`npm run services -- start\``);
  return value;
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    smoke: { type: 'boolean' },
    rounds: { type: 'string', default: '3' },
    scale: { type: 'string', default: '1' },
  },
});
const chosen = CASES.filter(({ name }) => positionals.length === 0 || positionals.includes(name));
const [rounds, scale] = values.smoke ? [1, 0.0004] : [Number(values.rounds), Number(values.scale)];
if (chosen.length < positionals.length || !(rounds >= 1) || !(scale > 0)) {
  console.error(
    `usage: npm run bench -- [--smoke] [--rounds N] [--scale FRACTION] [${CASES.map(({ name }) => name).join(' ')}]`,
  );
  process.exit(2);
}
for (const { name, run } of chosen) {
  const folder = join(packageRoot, 'bench', '.work', name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  try {
    const figures = await run({ folder, rounds, service, size: (rows) => Math.max(100, Math.round(rows * scale)) });
    console.log(values.smoke ? `${name}: ran` : figures.map(line).join('\n'));
  } catch (error) {
    console.error(`${name}: ${messageOf(error)}`);
    process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

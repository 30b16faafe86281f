import { readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const { dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

// Every command loads these, and one file loads faster than their hundreds. The rest load on first use.
const inlined = ['@duckdb/node-api', 'commander', 'fastest-levenshtein', 'js-yaml', 'nunjucks', 'picomatch', 'valibot'];

rmSync(new URL('../dist', import.meta.url), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: ['runner/cli/main.ts'],
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: ['@duckdb/node-bindings', ...Object.keys(dependencies).filter((name) => !inlined.includes(name))],
  banner: {
    js: "import { createRequire as etlRequire } from 'node:module'; const require = etlRequire(import.meta.url);",
  },
  logLevel: 'warning',
});

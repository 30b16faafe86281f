import { readFileSync } from 'node:fs';
import { duckdbDialect } from '../../adapters/duckdb/dialect.ts';
import { createRenderer } from '../../context/create-renderer.ts';
import { EtlError, formatError } from '../../core/errors.ts';

const STARTED_AT = new Date('2024-03-09T22:05:07.123Z');

const manifest = {
  root: '.',
  name: 'shop',
  target: { name: 'dev', schema: 'main', visible: { name: 'dev' } },
  vars: { shop: {} },
  macroFiles: [],
  dispatch: {},
  nodes: {},
  groups: {},
};
const renderer = createRenderer(manifest, {
  command: 'compile',
  startedAt: STARTED_AT,
  dialect: duckdbDialect,
  log() {},
});

/** Renders a text as the file `t.sql` of an empty project. */
export async function render(text: string): Promise<string> {
  return (await renderer.renderCode({ path: 't.sql', line: 1, text }, { packageName: 'shop' }, {})).sql;
}

/** The output, or the message of an error that the user can mend. Any other failure is thrown. */
export async function outcome(text: string): Promise<{ output?: string; error?: string }> {
  try {
    return { output: await render(text) };
  } catch (error) {
    if (error instanceof EtlError && error.at) return { error: formatError(error) };
    throw new Error(`${text} crashed`, { cause: error });
  }
}

/** A file in which each template is followed by a line of `=> ` and its output. `↵` is a line break. */
export function casesIn(name: string): [string, string][] {
  const text = readFileSync(new URL(name, import.meta.url), 'utf8');
  const unfolded = (line: string) => line.replaceAll('↵', '\n');
  return Array.from(text.matchAll(/^(.+)\r?\n=> ?(.*)$/gm), ([, template, output]) => [
    unfolded(template),
    unfolded(output),
  ]);
}

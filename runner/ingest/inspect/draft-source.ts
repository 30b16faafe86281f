import { dump } from 'js-yaml';
import type { JsonObject } from '../../core/json.ts';
import { bareName } from '../columns/names.ts';
import type { Inspection } from './inspect-files.ts';

export interface Draft {
  readonly sourceName: string;
  readonly table: string;
  /** The `ingest` block. */
  readonly settings: JsonObject;
  readonly inspection: Inspection;
}

/** On one line, and with nothing in it that would be taken for a template. */
function inline(value: unknown): string {
  const plain = (_: string, text: unknown): unknown =>
    typeof text === 'string' && /\{[{%#]/.test(text) ? `{{ ${JSON.stringify(text)} }}` : text;
  return dump([JSON.parse(JSON.stringify(value, plain))], { flowLevel: 0, lineWidth: -1 })
    .trim()
    .slice(1, -1);
}

export function sourceYaml({ sourceName, table, settings, inspection }: Draft): string {
  const { columns, guesses, sentinels } = inspection;
  const ingest = [
    ...Object.entries(settings).map(([name, value]) => `${name}: ${inline(value)}`),
    ...(sentinels.length > 0 ? [`# null_values: ${inline(sentinels)}`] : []),
    ...(guesses.length > 0 ? ['# These are detected for each file. Take the # off a line to fix it for all.'] : []),
    ...guesses.map((guess) => `# ${guess}`),
  ];
  const declared = columns.map(({ name, type, from }) => {
    const hasTwin = columns.some((other) => other.name !== name && bareName(other.name) === bareName(name));
    const field = from !== undefined && (hasTwin || bareName(from) !== bareName(name)) ? `, from: ${inline(from)}` : '';
    return `- { name: ${inline(name)}, data_type: ${inline(type)}${field} }`;
  });
  const indented = (lines: readonly string[]): string[] => lines.map((line) => `          ${line}`);
  return [
    'sources:',
    `  - name: ${inline(sourceName)}`,
    '    tables:',
    `      - name: ${inline(table)}`,
    '        ingest:',
    ...indented(ingest),
    '        columns:',
    ...indented(declared),
    '',
  ].join('\n');
}

export function stagingSql({ sourceName, table, inspection }: Draft): string {
  // After a point, a name such as `order` is no keyword on any engine.
  const columns = inspection.columns.map(
    ({ name }) => `    raw.${/^[a-z_]\w*$/.test(name) ? name : `{{ adapter.quote('${name}') }}`}`,
  );
  return `select\n${columns.join(',\n')}\nfrom {{ source('${sourceName}', '${table}') }} as raw\n`;
}

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { needs } from '../support/services.ts';
import { generateTemplates } from './generate.ts';
import { casesIn, outcome, render } from './render.ts';

const CASES = casesIn('language-cases.txt');

describe('templates', () => {
  it.each(CASES)('%s', async (template, output) => {
    expect(await render(template)).toBe(output);
  });

  it('returns a value from a macro, through loops and captured blocks', async () => {
    const macros = `{% macro first(items) %}x{% for item in items %}{{ return([item]) }}{% endfor %}{% endmacro %}
      {%- macro held() %}{% set text %}{% do return({'a': 1}) %}{% endset %}never{% endmacro %}`;
    expect(await render(`${macros}{{ first([7, 8])[0] + held().a }}`)).toBe('8');
  });

  it('reads Windows line endings as plain ones', async () => {
    expect(await render("a\r\n{{ 'b\r\nc' }}\r\n")).toBe('a\nb\nc');
  });

  it('stops the clock at the start of the command, in UTC', async () => {
    const now = "{{ run_started_at }} {{ modules.datetime.datetime.now(modules.pytz.timezone('Asia/Tokyo')).date() }}";
    expect(await render(now)).toBe('2024-03-09 22:05:07.123000+00:00 2024-03-10');
  });
});

describe('the reference cases', () => {
  const data = needs('ETL_REFERENCE_DATA', 'reference data');
  if (!data) return;

  it("all give Jinja's output", async () => {
    const lines = readFileSync(join(data, '..', 'jinja-cases.jsonl'), 'utf8')
      .trim()
      .split('\n');
    expect(lines).toHaveLength(69);
    for (const { name, template, expected } of lines.map((line) => JSON.parse(line))) {
      expect(await render(template), name).toBe(expected);
    }
  });
});

describe('beside Jinja2', () => {
  const python = needs('ETL_TEST_PYTHON', 'Python');
  if (!python) return;

  function jinja(templates: string[]): { output?: string }[] {
    const script = fileURLToPath(new URL('jinja.py', import.meta.url));
    const options = { input: JSON.stringify(templates), encoding: 'utf8', maxBuffer: 1e8 } as const;
    return JSON.parse(execFileSync(python, ['-X', 'utf8', script], options));
  }

  it('the cases above are what Jinja prints', () => {
    expect(jinja(CASES.map(([template]) => template))).toEqual(CASES.map(([, output]) => ({ output })));
  });

  it('generated templates print the same, or fail in both', { timeout: 600_000 }, async () => {
    const templates = generateTemplates(1, 2000);
    const expected = jinja(templates);
    for (const [index, template] of templates.entries()) {
      const { output, error } = await outcome(template);
      expect(output, `${template}\n${error}`).toBe(expected[index].output);
    }
    expect(expected.filter(({ output }) => output !== undefined).length).toBeGreaterThan(1500);
  });
});

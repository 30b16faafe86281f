import { generate } from './compiler.ts';
import type { Output } from './output.ts';
import { parse } from './parser.ts';
import type { Value } from './python/values.ts';
import { type Helpers, helpers } from './runtime.ts';
import type { Session } from './session.ts';

type Program = (session: Session, runtime: Helpers, constants: readonly unknown[], output: Output) => Value | undefined;
export type Template = (session: Session, output: Output) => Value | undefined;

/** Bounds what a long-running process keeps of texts that are no longer in the project. */
const MOST_KEPT = 50_000;
const programs = new Map<string, Program>();
const templates = new Map<string, Template>();

function build(text: string): Template {
  const { code, constants } = generate(parse(text));
  const program = programs.get(code) ?? (new Function('s', 'r', 'k', 'o', code) as Program);
  programs.set(code, program);
  return (session, output) => program(session, helpers, constants, output);
}

/** Compiles a text once for the whole process. */
export function compileTemplate(text: string): Template {
  let template = templates.get(text);
  if (!template) {
    if (templates.size >= MOST_KEPT) {
      templates.clear();
      programs.clear();
    }
    template = build(text);
    templates.set(text, template);
  }
  return template;
}

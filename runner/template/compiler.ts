import { ExpressionCompiler } from './expression-compiler.ts';
import { fail } from './fault.ts';
import type { Signature } from './macro.ts';
import {
  type Assignment,
  type Body,
  type Capture,
  type Do,
  type Expression,
  type For,
  helper,
  type If,
  type Jump,
  literal,
  type MacroValue,
  type Output,
  type Target,
  type With,
} from './syntax.ts';
import { assignedIn, namesIn, type Slot, type Variables } from './variables.ts';

const TOP: Variables = { parent: undefined, slots: new Map(), buffer: undefined, canReturn: false, canJump: false };
const IMPLICIT_PARAMETERS = ['varargs', 'kwargs', 'caller'];

/** Compiles statements with Jinja's scoping: each scope's names are JavaScript variables of one block. */
class TemplateCompiler extends ExpressionCompiler {
  /** Declares the names of a new scope. The caller has opened a block. */
  scope(parent: Variables, given: readonly string[], body: Body | null, changes: Partial<Variables> = {}): Variables {
    const slots = new Map<string, Slot>();
    for (const name of [...given, ...assignedIn(body)]) {
      if (slots.has(name)) continue;
      const id = this._tmpid();
      slots.set(name, { id, isAlwaysSet: given.includes(name), isUsed: false });
      this._emit(`let ${id};`);
    }
    return { ...parent, parent, slots, ...changes };
  }

  #mark(lineno: number): string {
    return `s.lineno=${this.constant(lineno)};`;
  }

  #assign(target: Target, value: string, frame: Variables): string {
    if (typeof target === 'string') return `${frame.slots.get(target)?.id}=${value};`;
    if (!Array.isArray(target)) {
      return `r.assign(${this.read(target.namespace, frame)},${this.constant(target.attribute)},${value});`;
    }
    const parts = this._tmpid();
    const assignments = target.map((part, index) => this.#assign(part, `${parts}[${index}]`, frame));
    return `const ${parts}=r.unpack(${value},${target.length});${assignments.join('')}`;
  }

  /** dbt's `return(x)` throws, which is slow, so where it can it becomes a real return. */
  #returned(value: Expression, frame: Variables): boolean {
    if (!frame.canReturn || value.typename !== 'FunCall') return false;
    const { callee, args } = value;
    const [result] = args.positional;
    if (callee.typename !== 'Symbol' || callee.value !== 'return' || !result || args.positional.length > 1)
      return false;
    this.write(frame, 'return ', result, ';');
    return true;
  }

  compileOutput({ children: [child], lineno }: Output, frame: Variables): void {
    const { buffer } = frame;
    if (child.typename === 'TemplateData') {
      const text = this.constant(child.value);
      this._emit(buffer ? `${buffer}+=${text};` : `o.addText(${text},${this.constant(lineno)});`);
      return;
    }
    this._emit(this.#mark(lineno));
    if (this.#returned(child, frame)) return;
    const value = child.typename === 'Symbol' ? `s.printed(${this.read(child.value, frame)})` : child;
    if (buffer) this.write(frame, `${buffer}+=r.str(`, value, ');');
    else this.write(frame, 'o.addValue(', value, `,${this.constant(lineno)});`);
  }

  compileDo({ value, lineno }: Do, frame: Variables): void {
    this._emit(this.#mark(lineno));
    if (!this.#returned(value, frame)) this.write(frame, value, ';');
  }

  compileSet({ target, value, lineno }: Assignment, frame: Variables, into = frame): void {
    this.write(frame, `${this.#mark(lineno)}t=`, value, ';');
    this._emit(this.#assign(target, 't', into));
  }

  override compileIf({ cond, body, else_, lineno }: If, frame: Variables): void {
    this._emit(this.#mark(lineno));
    super.compileIf({ typename: 'If', cond: helper('truthy', cond), body, else_, lineno }, frame);
  }

  compileJump({ keyword, lineno }: Jump, frame: Variables): void {
    if (!frame.canJump) fail(`\`{% ${keyword} %}\` must stand directly in a \`{% for %}\``, lineno);
    this._emit(`${keyword};`);
  }

  compileWith({ assignments, body }: With, frame: Variables): void {
    this._emit('{');
    const inner = this.scope(
      frame,
      assignments.flatMap(({ target }) => namesIn(target)),
      body,
    );
    for (const assignment of assignments) this.compileSet(assignment, frame, inner);
    this.write(inner, body, '}');
  }

  compileCapture({ body }: Capture, frame: Variables): void {
    const buffer = this._tmpid();
    this._emit(`(()=>{let ${buffer}='';`);
    this.write(
      this.scope(frame, [], body, { buffer, canReturn: false, canJump: false }),
      body,
      `return ${buffer};})()`,
    );
  }

  compileFor(node: For, frame: Variables): void {
    const items = this._tmpid();
    this.write(frame, `{${this.#mark(node.lineno)}const ${items}=`, node.items, ';');
    if (node.isRecursive) {
      const [again, buffer] = [this._tmpid(), this._tmpid()];
      this._emit(`const ${again}=(${items},depth)=>{let ${buffer}='';`);
      this.#loop(node, items, `,${again},depth`, { ...frame, buffer, canReturn: false, canJump: false });
      this._emit(`return ${buffer};};t=${again}(${items},0);`);
      this._emit(frame.buffer ? `${frame.buffer}+=t;` : `o.addValue(t,${this.constant(node.lineno)});`);
    } else this.#loop(node, items, '', frame);
    this._emit('}');
  }

  #loop({ target, filter, body, otherwise, lineno }: For, items: string, recursion: string, frame: Variables): void {
    const loop = this._tmpid();
    const names = namesIn(target);
    this._emit(`const ${loop}=r.loop(r.iterate(${items}),`);
    if (filter) {
      this._emit('(item)=>{');
      const inner = this.scope(frame, names, null);
      this.write(inner, this.#assign(target, 'item', inner), 'return r.truthy(', filter, ');}');
    } else this._emit('undefined');
    this._emit(`${recursion});while(${this.#mark(lineno).slice(0, -1)},${loop}.advance()){`);
    const inner = this.scope(frame, [...names, 'loop'], body, { canJump: true });
    this.write(inner, this.#assign('loop', loop, inner), this.#assign(target, `${loop}.current`, inner), body, '}');
    if (!otherwise) return;
    this._emit(`if(${loop}.index<0){`);
    this.write(this.scope(frame, [], otherwise), otherwise, '}');
  }

  compileMacro({ name, parameters, body, isCaller }: MacroValue, frame: Variables): void {
    const names = parameters.map((parameter) => parameter.name);
    const implicit = IMPLICIT_PARAMETERS.filter((special) => !names.includes(special));
    const buffer = this._tmpid();
    this._emit(`r.macro(s,(given,varargs,kwargs,caller)=>{let ${buffer}='';`);
    const inner = this.scope(frame, [...names, ...implicit], body, { buffer, canReturn: !isCaller, canJump: false });
    for (const special of implicit) this._emit(this.#assign(special, special, inner));
    for (const [index, parameter] of parameters.entries()) {
      const fallback = parameter.fallback ?? helper('notGiven', literal(parameter.name), literal(name));
      // A default may name a parameter that comes later, or itself.
      this._emit(this.#assign(parameter.name, `given[${index}]`, inner));
      const visible = { ...inner, slots: new Map([...inner.slots].slice(0, index)) };
      this.write(
        visible,
        `if(given[${index}]===undefined){t=`,
        fallback,
        `;${this.#assign(parameter.name, 't', inner)}}`,
      );
    }
    this.compile(body, inner);
    const uses = (special: string): boolean => implicit.includes(special) && !!inner.slots.get(special)?.isUsed;
    const signature: Signature = {
      name,
      names,
      isCaller,
      takesVarargs: uses('varargs'),
      takesKwargs: uses('kwargs'),
      takesCaller: uses('caller'),
    };
    this._emit(`return ${buffer};},${this.constant(signature)})`);
  }
}

/** The body of a function of `s`, `r`, `k` and `o`, the output. It returns the first value that the template sets. */
export function generate(body: Body): { code: string; constants: readonly unknown[] } {
  const compiler = new TemplateCompiler();
  const frame = compiler.scope(TOP, [], body);
  compiler.compile(body, frame);
  const [first] = frame.slots.values();
  return { code: `'use strict';let t;${compiler.getCode()}return ${first?.id};`, constants: compiler.constants };
}

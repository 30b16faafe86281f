import nunjucks from 'nunjucks/src/compiler.js';
import type { Call, Compare, Expression, Helper, Literal, Logic, Lookup, Name, Not, Syntax } from './syntax.ts';
import type { Variables } from './variables.ts';

/**
 * Writes JavaScript over `s`, the session, `r`, the runtime, and `k`, the constants. No text of the template goes into
 * the code, so nothing needs escaping, and templates of the same shape share one function.
 */
export class ExpressionCompiler extends nunjucks.Compiler {
  readonly constants: unknown[] = [];

  protected constant(value: unknown): string {
    return `k[${this.constants.push(value) - 1}]`;
  }

  protected write(frame: Variables, ...parts: (string | Syntax)[]): void {
    for (const part of parts) {
      if (typeof part === 'string') this._emit(part);
      else this.compile(part, frame);
    }
  }

  protected override _compileExpression(node: Syntax, frame: Variables): void {
    this.compile(node, frame);
  }

  protected read(name: string, frame: Variables | undefined, isAssigned = false): string {
    if (!frame) return `s.lookUp(${this.constant(name)},${isAssigned})`;
    const slot = frame.slots.get(name);
    if (!slot) return this.read(name, frame.parent, isAssigned);
    slot.isUsed = true;
    return slot.isAlwaysSet ? slot.id : `(${slot.id}!==undefined?${slot.id}:${this.read(name, frame.parent, true)})`;
  }

  compileLiteral(node: Literal): void {
    this._emit(this.constant(node.value));
  }

  compileSymbol(node: Name, frame: Variables): void {
    this._emit(this.read(node.value, frame));
  }

  compileHelper(node: Helper, frame: Variables): void {
    this._compileAggregate(node, frame, `r.${node.name}(`, ')');
  }

  compileLookupVal(node: Lookup, frame: Variables): void {
    this.write(frame, `s.${node.kind}(`, node.target, ',', node.key, ')');
  }

  compileNot(node: Not, frame: Variables): void {
    this.write(frame, '!r.truthy(', node.target, ')');
  }

  compileAnd(node: Logic, frame: Variables): void {
    this.write(frame, '(r.truthy(t=', node.left, ')?', node.right, ':t)');
  }

  compileOr(node: Logic, frame: Variables): void {
    this.write(frame, '(r.truthy(t=', node.left, ')?t:', node.right, ')');
  }

  compileCompare(node: Compare, frame: Variables): void {
    this.write(frame, '(t=', node.first, ',true');
    for (const { name, operand } of node.rest) this.write(frame, `&&r.${name}(t,t=`, operand, ')');
    this._emit(')');
  }

  compileFunCall({ callee, args, lineno }: Call, frame: Variables): void {
    const items = (children: readonly Expression[]): void => this._compileAggregate({ children }, frame, '[', ']');
    this.write(frame, 's.call(', callee, ',');
    items(args.positional);
    if (args.star) this.write(frame, '.concat(r.iterate(', args.star, '))');
    if (args.named.length > 0 || args.doubleStar) {
      this._emit(',r.named(');
      items(args.named);
      if (args.doubleStar) this.write(frame, ',', args.doubleStar);
      this._emit(')');
    } else this._emit(',undefined');
    this._emit(`,${this.constant(lineno)})`);
  }
}

import type { Value } from './python/values.ts';
import type { Helpers } from './runtime.ts';

// nunjucks's compiler dispatches on `typename`. Its parser makes the Output, If, And, Or and Not nodes.

interface Node<Name extends string> {
  readonly typename: Name;
}

interface Placed<Name extends string> extends Node<Name> {
  readonly lineno: number;
}

export interface Literal extends Node<'Literal'> {
  readonly value: Value;
}

export interface Name extends Node<'Symbol'> {
  readonly value: string;
}

export interface List extends Node<'Array'> {
  readonly children: readonly Expression[];
}

/** An operation with Python's meaning, as a call of the runtime. */
export interface Helper extends Node<'Helper'> {
  readonly name: keyof Helpers;
  readonly children: readonly Expression[];
}

export interface Lookup extends Node<'LookupVal'> {
  readonly kind: 'attribute' | 'item';
  readonly target: Expression;
  readonly key: Expression;
}

export interface Arguments {
  readonly positional: readonly Expression[];
  /** Names and values in turn. */
  readonly named: readonly Expression[];
  readonly star?: Expression | undefined;
  readonly doubleStar?: Expression | undefined;
}

export interface Call extends Placed<'FunCall'> {
  readonly callee: Expression;
  readonly args: Arguments;
}

export interface Logic extends Node<'And' | 'Or'> {
  readonly left: Expression;
  readonly right: Expression;
}

export interface Not extends Node<'Not'> {
  readonly target: Expression;
}

export interface InlineIf extends Node<'InlineIf'> {
  readonly cond: Expression;
  readonly body: Expression;
  readonly else_: Expression;
}

/** `a < b <= c`. */
export interface Compare extends Node<'Compare'> {
  readonly first: Expression;
  readonly rest: readonly { readonly name: keyof Helpers; readonly operand: Expression }[];
}

/** The text that a body renders to. */
export interface Capture extends Node<'Capture'> {
  readonly body: Body;
}

export interface MacroValue extends Node<'Macro'> {
  readonly name: string;
  readonly parameters: readonly { readonly name: string; readonly fallback: Expression | undefined }[];
  readonly body: Body;
  /** The body of a `{% call %}`. */
  readonly isCaller: boolean;
}

export type Expression =
  Literal | Name | List | Helper | Lookup | Call | Logic | Not | InlineIf | Compare | Capture | MacroValue;

/** A name, `namespace.attribute`, or several to unpack into. */
export type Target = string | { readonly namespace: string; readonly attribute: string } | Target[];

export interface Output extends Placed<'Output'> {
  readonly children: readonly [Expression | { readonly typename: 'TemplateData'; readonly value: string }];
}

export interface If extends Placed<'If'> {
  readonly cond: Expression;
  readonly body: Body;
  readonly else_: Body | If | null;
}

export interface For extends Placed<'For'> {
  readonly target: Target;
  readonly items: Expression;
  readonly filter: Expression | undefined;
  readonly isRecursive: boolean;
  readonly body: Body;
  readonly otherwise: Body | undefined;
}

export interface Assignment extends Placed<'Set'> {
  readonly target: Target;
  readonly value: Expression;
}

export interface With extends Node<'With'> {
  readonly assignments: readonly Assignment[];
  readonly body: Body;
}

export interface Do extends Placed<'Do'> {
  readonly value: Expression;
}

export interface Jump extends Placed<'Jump'> {
  readonly keyword: 'break' | 'continue';
}

export interface Body extends Node<'NodeList'> {
  readonly children: readonly Statement[];
}

export type Statement = Output | If | For | Assignment | With | Do | Jump;
export type Syntax = Expression | Statement | Body;

export function literal(value: Value): Literal {
  return { typename: 'Literal', value };
}

export function helper(name: keyof Helpers, ...children: Expression[]): Helper {
  return { typename: 'Helper', name, children };
}

export function list(children: readonly Expression[]): List {
  return { typename: 'Array', children };
}

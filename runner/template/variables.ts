import type { Body, If, Target } from './syntax.ts';

export interface Slot {
  /** The JavaScript variable. */
  readonly id: string;
  /** Otherwise it is `undefined` until a `set` runs, and the enclosing scope's value shows through. */
  readonly isAlwaysSet: boolean;
  isUsed: boolean;
}

/** One of Jinja's scopes while it is compiled: the template, a loop's body, a macro, a `with` or a captured block. */
export interface Variables {
  readonly parent: Variables | undefined;
  readonly slots: Map<string, Slot>;
  /** The JavaScript string that output is added to. At the top, output goes to the line map instead. */
  readonly buffer: string | undefined;
  /** Whether a JavaScript `return` here leaves the macro. */
  readonly canReturn: boolean;
  /** Whether a JavaScript `break` here leaves a `for`. */
  readonly canJump: boolean;
}

export function namesIn(target: Target): string[] {
  if (typeof target === 'string') return [target];
  return Array.isArray(target) ? target.flatMap(namesIn) : [];
}

/** The names that a body sets in its own scope, which an `if` shares. */
export function assignedIn(node: Body | If | null, names: string[] = []): string[] {
  if (node?.typename === 'If') return assignedIn(node.else_, assignedIn(node.body, names));
  for (const child of node?.children ?? []) {
    if (child.typename === 'Set') names.push(...namesIn(child.target));
    else if (child.typename === 'If') assignedIn(child, names);
  }
  return names;
}

import { fromJson } from '../../template/python/json.ts';
import { type Callable, PyObject, type Value } from '../../template/python/values.ts';
import type { Context } from '../context.ts';

/** `builtins.ref`. Packages such as elementary reach dbt's own settings through its `config`. */
export class ConfiguredRef extends PyObject {
  readonly typeName = 'function';
  override readonly call: Callable;
  readonly #context: Context;

  constructor(context: Context, ref: Callable) {
    super();
    this.#context = context;
    this.call = ref;
  }

  override attribute(name: string): Value | undefined {
    if (name !== 'config') return undefined;
    const { scope, invocation, macros } = this.#context;
    return fromJson({
      project_name: scope.name,
      project_root: scope.root,
      target_name: scope.target.name,
      args: invocation.args ?? {},
      dependencies: Object.fromEntries(
        [...macros.packageNames].map((each) => [each, { project_name: each, version: null }]),
      ),
    });
  }
}

import { didYouMean } from '../core/suggest.ts';
import { fail } from '../template/fault.ts';
import type { Value } from '../template/python/values.ts';
import type { Context } from './context.ts';

/** The packages to search, in turn. Without any, a macro is looked up as a bare name is. */
function searchOrder({ scope, macros }: Context, namespace: string | undefined): readonly string[] | undefined {
  if (namespace === undefined) return undefined;
  if (Object.hasOwn(scope.dispatch, namespace)) return scope.dispatch[namespace];
  return namespace !== 'dbt' && macros.hasPackage(namespace) ? [scope.name, namespace] : undefined;
}

/** `adapter.dispatch`: in each package, the engine's own macro and then the default one. */
export function dispatch(context: Context, name: string, namespace: string | undefined): Value {
  if (name.includes('.')) {
    const [packageName, macro] = name.split('.');
    fail(`\`adapter.dispatch\` takes the package apart: adapter.dispatch('${macro}', '${packageName}')`);
  }
  const candidates = [`${context.invocation.dialect.name}__${name}`, `default__${name}`];
  const packages = searchOrder(context, namespace);
  for (const packageName of packages ?? [undefined]) {
    for (const candidate of candidates) {
      const macro = packageName === undefined ? context.get(candidate) : context.member(packageName, candidate);
      if (macro) return macro;
    }
  }
  const known = packages?.flatMap((packageName) => context.macros.namesIn(packageName)) ?? [...context.keys()];
  const advice = didYouMean(
    name,
    known.flatMap((each) => each.split('__').slice(1)).filter((each) => each !== name),
  );
  return fail(
    `there is no macro \`${candidates.join('` or `')}\`${packages ? ` in ${packages.join(' or ')}` : ''}${advice}`,
  );
}

import type { Location } from '../core/errors.ts';
import { fromJson } from '../template/python/json.ts';
import type { Value } from '../template/python/values.ts';
import { Session } from '../template/session.ts';
import type { Context, NameTable, Phase, Surroundings } from './context.ts';
import type { Subject } from './inspector.ts';
import type { MacroDefinition } from './macro-index.ts';
import { BASIC_NAMES } from './names/basics.ts';
import { INVOCATION_NAMES } from './names/invocation.ts';
import { NODE_NAMES } from './names/node.ts';
import { QUERY_NAMES } from './names/queries.ts';
import { REFERENCE_NAMES } from './names/references.ts';
import { ConfiguredRef } from './objects/configured-ref.ts';
import { Lookup } from './objects/lookup.ts';

const NAMES = new Map<string, NameTable[string]>([
  ...Object.entries(BASIC_NAMES).map(([name, make]) => [name, ({ phase }: Context) => make(phase)] as const),
  ...Object.entries({ ...INVOCATION_NAMES, ...NODE_NAMES, ...QUERY_NAMES, ...REFERENCE_NAMES }),
]);
/** In dbt these are macros, so they are also members of `dbt`. */
const NATIVE_MACROS = ['is_incremental', 'run_query', 'statement', 'should_full_refresh'];

/** Resolves names in dbt's order: the node's package, the project, the context, package names, the runner's macros. */
export class NodeContext implements Context {
  readonly scope: Context['scope'];
  readonly invocation: Context['invocation'];
  readonly environment: Context['environment'];
  readonly macros: Context['macros'];
  readonly subject: Subject;
  readonly phase: Phase;
  readonly session: Session;
  readonly results = new Map<string, Value>();
  readonly #known = new Map<string, Value>();
  readonly #loaded = new Map<MacroDefinition, Value>();

  constructor(surroundings: Surroundings, subject: Subject, phase: Phase, at: Location) {
    this.scope = surroundings.scope;
    this.invocation = surroundings.invocation;
    this.environment = surroundings.environment;
    this.macros = surroundings.macros;
    this.subject = subject;
    this.phase = phase;
    this.session = new Session(at, this, !phase.executes);
  }

  set(name: string, value: Value): void {
    this.#known.set(name, value);
  }

  get(name: string): Value | undefined {
    let value = this.#known.get(name);
    if (value === undefined) value = this.#resolve(name);
    if (value === undefined) return this.#sibling(name);
    this.#known.set(name, value);
    return value;
  }

  keys(): string[] {
    const { macros, scope, subject } = this;
    const callable = [subject.packageName, scope.name, 'dbt', 'etl'].flatMap((name) => macros.namesIn(name));
    return [...this.#known.keys(), ...NAMES.keys(), 'builtins', ...macros.packageNames, ...callable];
  }

  written(name: string): MacroDefinition | undefined {
    const { macros, scope, subject } = this;
    return macros.written(subject.packageName)?.get(name) ?? macros.written(scope.name)?.get(name);
  }

  member(packageName: string, name: string): Value | undefined {
    const isGlobal = packageName === 'dbt' || packageName === this.scope.name;
    const overridden = this.#overridden(`${packageName}.${name}`) ?? (isGlobal ? this.#overridden(name) : undefined);
    if (overridden !== undefined) return overridden;
    if (packageName === 'dbt' && NATIVE_MACROS.includes(name)) return NAMES.get(name)?.(this);
    const definition = this.macros.find(packageName, name);
    return definition && this.load(definition);
  }

  load(definition: MacroDefinition): Value {
    const macro = this.#loaded.get(definition) ?? this.session.define(definition, definition.name);
    this.#loaded.set(definition, macro);
    return macro;
  }

  #resolve(name: string): Value | undefined {
    const overridden = this.#overridden(name) ?? (this.written(name) ? undefined : this.#overridden(`dbt.${name}`));
    if (overridden !== undefined) return overridden;
    const definition = this.written(name);
    if (definition) return this.load(definition);
    const make = NAMES.get(name);
    if (make) return make(this);
    if (this.macros.hasPackage(name)) {
      return new Lookup(
        `package \`${name}\``,
        (macro) => this.member(name, macro),
        () => this.macros.namesIn(name),
      );
    }
    if (name === 'builtins')
      return new Lookup(
        name,
        (member) => {
          const found = NAMES.get(member)?.(this);
          return member === 'ref' && typeof found === 'function' ? new ConfiguredRef(this, found) : found;
        },
        () => NAMES.keys(),
      );
    return this.member('dbt', name) ?? this.member('etl', name);
  }

  /** A unit test's stand-in: a plain value for a name such as `invocation_id`, and otherwise a macro that gives it. */
  #overridden(name: string): Value | undefined {
    const macros = this.phase.overrides?.macros;
    if (!macros || !Object.hasOwn(macros, name)) return undefined;
    const original = NAMES.get(name)?.(this);
    return original === undefined || typeof original === 'function'
      ? () => fromJson(macros[name])
      : fromJson(macros[name]);
  }

  /** A package's macro may call another of that package by its bare name. */
  #sibling(name: string): Value | undefined {
    const { packageName } = this.session.source;
    return packageName === undefined ? undefined : this.member(packageName, name);
  }
}

import type { JsonObject } from '../core/json.ts';
import { fail } from '../template/fault.ts';
import { fromJson } from '../template/python/json.ts';
import { Dict, dictOf } from '../template/python/values.ts';
import type { Session } from '../template/session.ts';
import type { Phase, Surroundings } from './context.ts';
import type { ConfigCall, Inspection, PartitionedCall, RefCall, SourceCall, Subject } from './inspector.ts';
import { relationOf } from './names/node.ts';
import { describeSubject } from './node-data.ts';
import { Relation } from './objects/relation.ts';
import { partitionPlaceholder } from './renderer.ts';

/** The phase in which `execute` is false: it notes what a template asks for, and touches nothing. */
export class Reading implements Phase {
  readonly executes = false;
  config: JsonObject;
  readonly #surroundings: Surroundings;
  readonly #subject: Subject;
  readonly #refs: RefCall[] = [];
  readonly #sources: SourceCall[] = [];
  readonly #configs: ConfigCall[] = [];
  readonly #partitionedInputs: PartitionedCall[] = [];

  constructor(surroundings: Surroundings, subject: Subject) {
    this.#surroundings = surroundings;
    this.#subject = subject;
    this.config = subject.config ?? {};
  }

  get inspection(): Inspection {
    return {
      refs: this.#refs,
      sources: this.#sources,
      configs: this.#configs,
      partitionedInputs: this.#partitionedInputs,
    };
  }

  now(): Date {
    return this.#surroundings.invocation.startedAt;
  }

  /** Silent, or a message would appear twice, and only when no parse was cached. */
  log(): void {}

  configure(values: JsonObject, session: Session): void {
    this.#configs.push({ values, at: session.origin });
    this.config = { ...this.config, ...values };
  }

  ref(call: RefCall): Relation {
    this.#refs.push(call);
    return this.standIn(call.name, call);
  }

  source(call: SourceCall): Relation {
    this.#sources.push(call);
    return this.standIn(call.tableName, call);
  }

  /** Where other nodes are stored is not known yet. */
  standIn(identifier: string, origin?: RefCall | SourceCall): Relation {
    const { database, schema } = relationOf(this.#surroundings, this.#subject);
    return new Relation(this.#surroundings.invocation.dialect, { database, schema, identifier, origin });
  }

  changedPartitions({ fields: { origin } }: Relation, call: Omit<PartitionedCall, 'input'>): string {
    if (typeof origin !== 'object') fail("`changed_partitions` reads a `ref('name')` or a `source('name', 'table')`");
    return partitionPlaceholder(this.#partitionedInputs.push({ ...call, input: origin }) - 1);
  }

  isIncremental(): boolean {
    return false;
  }

  model(): Dict {
    const relation = relationOf(this.#surroundings, this.#subject);
    return fromJson(describeSubject({ ...this.#subject, config: this.config }, relation)) as Dict;
  }

  graph(): Dict {
    return dictOf({
      nodes: new Dict(),
      sources: new Dict(),
      exposures: new Dict(),
      metrics: new Dict(),
      groups: new Dict(),
    });
  }

  ask(): undefined {
    return undefined;
  }
}

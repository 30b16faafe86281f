import type { Connection, RelationInfo } from '../adapters/adapter.ts';
import { type RelationKind, type RelationName, relationKey } from '../core/relation.ts';

type Schema = Omit<RelationName, 'identifier'>;

const schemaKey = (schema: Schema): string => relationKey({ ...schema, identifier: '' });

function distinctSchemas(schemas: readonly Schema[]): Schema[] {
  const distinct = new Map<string, Schema>();
  let last: Schema | undefined;
  for (const { database, schema } of schemas) {
    // Thousands of nodes lie in long runs of one schema.
    if (last && last.database === database && last.schema === schema) continue;
    last = { database, schema };
    distinct.set(schemaKey(last), last);
  }
  return [...distinct.values()];
}

/** Which relations exist, read once and kept in step with what the run publishes. */
export class Catalog {
  readonly #relations = new Map<string, RelationInfo>();

  /** Replaces what it knows by what these schemas hold now. */
  async read(connection: Connection, schemas: readonly Schema[]): Promise<void> {
    const found = await connection.relations(distinctSchemas(schemas));
    this.#relations.clear();
    for (const { name, kind } of found) this.set(name, kind);
  }

  /** Looks again for one relation, after a hook or a macro may have made or dropped it. */
  async lookUp(connection: Connection, relation: RelationName): Promise<RelationKind | undefined> {
    const found = await connection.relations([relation]);
    return found.find(({ name }) => relationKey(name) === relationKey(relation))?.kind;
  }

  kindOf(relation: RelationName): RelationKind | undefined {
    return this.#relations.get(relationKey(relation))?.kind;
  }

  set(name: RelationName, kind: RelationKind | undefined): void {
    if (kind) this.#relations.set(relationKey(name), { name, kind });
    else this.#relations.delete(relationKey(name));
  }

  all(): RelationInfo[] {
    return [...this.#relations.values()];
  }

  /** Parallel transactions that create one schema conflict, so a run creates its schemas first. */
  async createSchemas(connection: Connection, schemas: readonly Schema[]): Promise<void> {
    const inUse = new Set(distinctSchemas(this.all().map(({ name }) => name)).map(schemaKey));
    for (const schema of distinctSchemas(schemas)) {
      if (!inUse.has(schemaKey(schema))) await connection.createSchema(schema);
    }
  }
}

/** The name of a table or view. MySQL has no `database`: there a schema is a database. */
export interface RelationName {
  readonly database?: string | undefined;
  readonly schema: string;
  readonly identifier: string;
}

export type RelationKind = 'table' | 'view';

/** Identifies a relation in maps and in the state tables. */
export function relationKey({ database, schema, identifier }: RelationName): string {
  return `${database ?? ''}.${schema}.${identifier}`.toLowerCase();
}

/** Another relation in the same schema. */
export function beside(relation: RelationName, identifier: string): RelationName {
  return { database: relation.database, schema: relation.schema, identifier };
}

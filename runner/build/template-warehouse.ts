import { randomUUID } from 'node:crypto';
import type { Connection } from '../adapters/adapter.ts';
import type { TemplateWarehouse } from '../context/renderer.ts';
import { beside, type RelationKind, type RelationName, relationKey } from '../core/relation.ts';
import { type Redirect, redirect, rename } from '../sql/rewrite.ts';
import { tokenize } from '../sql/tokens.ts';
import { writtenNames } from '../sql/traits.ts';
import type { Session } from './session.ts';

export interface WarehouseView {
  /** The relation of the node at work, which it may write to freely. */
  readonly own?: RelationName;
  /** A copy of `own` that takes every statement meant for it. */
  readonly shadow?: RelationName | undefined;
  /** Staged versions that queries read in place of published ones. */
  readonly staged?: readonly (Redirect & { readonly from: RelationName; readonly kind?: RelationKind })[];
}

/** Makes a tracked table, and all that was built from it, out of date. It commits before the write that it is for. */
async function markEdited({ store, adapter }: Session, relation: RelationName): Promise<void> {
  const state = store.relation(relation);
  if (!state) return;
  const edited = { ...state, fingerprint: undefined, editMark: randomUUID() };
  await adapter.withConnection((other) => store.commit(other, (changes) => changes.setRelation(relation, edited)));
}

/** The warehouse as a template or a hook sees it. */
export function templateWarehouse(
  session: Session,
  connection: Connection,
  view: WarehouseView = {},
): TemplateWarehouse {
  const { dialect } = connection;
  const { own, shadow, staged = [] } = view;
  const { target } = session.manifest;
  const isOwn = (relation: RelationName): boolean => !!own && session.store.key(relation) === session.store.key(own);
  const real = (relation: RelationName): RelationName => (shadow && isOwn(relation) ? shadow : relation);

  function rewrite(sql: string): string {
    const read = redirect(sql, dialect, staged);
    return own && shadow ? rename(read, dialect, { from: own, to: dialect.relation(shadow) }) : read;
  }

  async function willWrite(relation: RelationName): Promise<void> {
    if (session.access === 'write' && !isOwn(relation)) await markEdited(session, relation);
  }

  return {
    async query(sql) {
      for (const parts of writtenNames(tokenize(sql, dialect.lexicon))) {
        const [identifier = '', schema = target.schema, database = target.database] = parts.toReversed();
        await willWrite({ database, schema, identifier });
      }
      return connection.query(rewrite(sql));
    },
    columns(relation) {
      const standIn = staged.find(({ from }) => relationKey(from) === relationKey(relation));
      return standIn
        ? connection.describe(`select * from ${standIn.to} as staged`)
        : connection.columns(real(relation));
    },
    describe: (sql) => connection.describe(rewrite(sql)),
    async relations(schema) {
      const found = await connection.relations([schema]);
      const listed = new Set(found.map(({ name }) => relationKey(name)));
      const isInSchema = (name: RelationName): boolean =>
        relationKey(name) === relationKey(beside({ ...schema, identifier: '' }, name.identifier));
      const unpublished = staged.filter(({ from }) => isInSchema(from) && !listed.has(relationKey(from)));
      return [
        ...found.filter(({ name }) => !/^etl_(stage|log)_[0-9a-f]+$/.test(name.identifier)),
        ...unpublished.map(({ from, kind = 'table' }) => ({ name: from, kind })),
      ];
    },
    async drop(relation) {
      await willWrite(relation);
      const kind = await session.catalog.lookUp(connection, real(relation));
      if (kind) await connection.drop(real(relation), kind);
    },
    async rename(from, to) {
      await willWrite(from);
      await willWrite(to);
      await connection.rename(real(from), real(to), (await session.catalog.lookUp(connection, real(from))) ?? 'table');
    },
    createSchema: (schema) => connection.createSchema(schema),
  };
}

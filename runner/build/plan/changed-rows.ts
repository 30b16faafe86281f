import type { RelationName } from '../../core/relation.ts';
import { bracket } from '../../sql/fragments.ts';
import { type Redirect, redirect } from '../../sql/rewrite.ts';
import { changedRowsSql } from '../../state/change-log.ts';
import type { InputVersions, ViewDefinition } from '../../state/records.ts';
import type { Session } from '../session.ts';
import { changedKeys, currentState, type Overlay, relationVersions } from './inputs.ts';

/** A query for the rows that were added, altered or removed; or why they cannot be told. */
export type ChangedRows =
  | { readonly kind: 'none' }
  | { readonly kind: 'known'; readonly sql: string }
  | { readonly kind: 'unknown'; readonly reason: string };

function hasChanged(
  session: Session,
  relations: readonly RelationName[],
  since: InputVersions,
  overlay?: Overlay,
): boolean {
  const { versions } = relationVersions(session, relations, overlay);
  return changedKeys(since, versions).some((key) => key in versions);
}

/** What changed in the result of a query over tracked relations, since these versions of them. */
export function changedRowsOfQuery(
  session: Session,
  name: string,
  { sql, reads, isRowWise }: ViewDefinition,
  since: InputVersions,
  overlay?: Overlay,
): ChangedRows {
  const { dialect } = session.adapter;
  if (!hasChanged(session, reads, since, overlay)) return { kind: 'none' };
  if (!isRowWise) {
    return { kind: 'unknown', reason: `${name} combines rows, so changes cannot be followed through it` };
  }
  const redirects: Redirect[] = [];
  for (const relation of reads) {
    const changed = changedRowsOf(session, relation, since, overlay);
    if (changed.kind === 'unknown') return changed;
    const rows = changed.kind === 'known' ? changed.sql : `select * from ${dialect.relation(relation)} where false`;
    redirects.push({ from: relation, to: bracket(rows) });
  }
  return { kind: 'known', sql: redirect(sql, dialect, redirects) };
}

export function changedRowsOf(
  session: Session,
  relation: RelationName,
  since: InputVersions,
  overlay?: Overlay,
): ChangedRows {
  const name = relation.identifier;
  const state = currentState(session, relation, overlay);
  const seen = since[session.store.key(relation)];
  if (!state) return { kind: 'unknown', reason: `${name} is not tracked` };
  if (state.view) {
    if (seen !== state.fingerprint) return { kind: 'unknown', reason: `the SQL of ${name} changed` };
    return changedRowsOfQuery(session, name, state.view, since, overlay);
  }
  if (!hasChanged(session, [relation], since, overlay)) return { kind: 'none' };
  const sql = typeof seen === 'number' && changedRowsSql(session.adapter.dialect, session.store, relation, state, seen);
  return sql ? { kind: 'known', sql } : { kind: 'unknown', reason: `${name} changed as a whole` };
}

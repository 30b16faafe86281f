import { EtlError } from '../../core/errors.ts';
import type { RelationName } from '../../core/relation.ts';
import { mysqlDialect } from './dialect.ts';
import type { Session } from './session.ts';

const { quote, literal, relation: named } = mysqlDialect;

const LONGEST_COMMENT = { table: 2048, column: 1024 };

/** The catalog holds no characters beyond the first 65,536, and only so many. */
function commentText(text: string, of: keyof typeof LONGEST_COMMENT): string {
  const plain = text.replace(/[\u{10000}-\u{10ffff}]/gu, '?');
  return literal(plain.length > LONGEST_COMMENT[of] ? `${plain.slice(0, LONGEST_COMMENT[of] - 1)}…` : plain);
}

export async function commentOnTable(
  session: Session,
  table: RelationName,
  description: string | undefined,
  columns: Readonly<Record<string, string>>,
): Promise<void> {
  // A comment can be set only together with all the rest of its column's definition.
  const lines = String((await session.send(`show create table ${named(table)}`)).rows[0]?.[1]).split('\n');
  const changes = Object.entries(columns).map(([name, text]) => {
    const line = lines.find((each) => each.toLowerCase().startsWith(`  ${quote(name).toLowerCase()} `));
    if (!line) throw new EtlError(`${table.identifier} has no column \`${name}\` to describe`);
    return `modify ${line.replace(/,$/, '')} comment ${commentText(text, 'column')}`;
  });
  if (description !== undefined) changes.push(`comment = ${commentText(description, 'table')}`);
  if (changes.length > 0) await session.define(`alter table ${named(table)} ${changes.join(', ')}`);
}

/** `name` or `name@host`, with or without quotes, as the catalog spells it. */
function account(grantee: string): string {
  const [, name = '', host = '%'] = /^(.*?)(?:@([^@]*))?$/s.exec(grantee) ?? [];
  return [name, host].map((part) => literal(part.replace(/^(['"`])(.*)\1$/s, '$2'))).join('@');
}

export async function setGrants(
  session: Session,
  relation: RelationName,
  grants: Readonly<Record<string, readonly string[]>>,
): Promise<void> {
  for (const [privilege, grantees] of Object.entries(grants)) {
    if (!/^[a-z]+( [a-z]+)?$/i.test(privilege)) throw new EtlError(`\`${privilege}\` is not the name of a privilege`);
    const { rows } = await session.send(
      `select grantee from information_schema.table_privileges where table_schema = ${literal(relation.schema)}
       and table_name = ${literal(relation.identifier)} and privilege_type = ${literal(privilege.toUpperCase())}`,
    );
    const holders = rows.map(([grantee]) => account(String(grantee)));
    const wanted = grantees.map(account);
    const surplus = holders.filter((each) => !wanted.includes(each));
    const missing = wanted.filter((each) => !holders.includes(each));
    if (surplus.length > 0) await session.define(`revoke ${privilege} on ${named(relation)} from ${surplus}`);
    if (missing.length > 0) await session.define(`grant ${privilege} on ${named(relation)} to ${missing}`);
  }
}

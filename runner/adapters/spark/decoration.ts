import type { RelationName } from '../../core/relation.ts';
import { isName, tokenize } from '../../sql/tokens.ts';
import type { Arrangement, RelationInfo } from '../adapter.ts';
import { lexicon, literal, nameOf, quote } from './dialect.ts';
import { type EditedTable, isPlainCondition } from './edits.ts';
import { VIEW_PROPERTY } from './journal-entry.ts';
import type { Line } from './line.ts';
import { makeEditable, partitionColumns, viewText } from './tables.ts';

export async function comment(
  line: Line,
  { name, kind }: RelationInfo,
  description: string | undefined,
  described: Readonly<Record<string, string>>,
): Promise<void> {
  const commentOn = (column: string): string =>
    `${quote(column)}${Object.hasOwn(described, column) ? ` comment ${literal(described[column] ?? '')}` : ''}`;
  if (kind === 'view') {
    // A view's columns get their comments only as it is made.
    const columns = (await line.columns(name)).map((column) => commentOn(column.name));
    const commit = (await line.send(`show tblproperties ${nameOf(name)}`)).rows.find(
      ([key]) => key === VIEW_PROPERTY,
    )?.[1];
    await line.send(
      `create or replace view ${nameOf(name)} (${columns}) ${description ? `comment ${literal(description)}` : ''}
       tblproperties ('${VIEW_PROPERTY}' = ${literal(commit ?? '')}) as ${await viewText(line, name)}`,
    );
    return;
  }
  await makeEditable(line, name);
  if (description) await line.send(`comment on table ${nameOf(name)} is ${literal(description)}`);
  for (const column of Object.keys(described))
    await line.send(`alter table ${nameOf(name)} alter column ${commentOn(column)}`);
}

/** Compacts and orders a table's files. After a write that replaced some partitions, the others are left as they are. */
export async function optimize(
  line: Line,
  table: RelationName,
  arrangement: Arrangement,
  written: EditedTable | undefined,
): Promise<void> {
  const partitions = partitionColumns(await line.columns(table), arrangement);
  const zorder = arrangement.zorderBy.filter((name) => !partitions.some((column) => column.name === name));
  const [first] = written?.edits ?? [];
  const isOfPartitions =
    first?.kind === 'delete' &&
    isPlainCondition(first.where, partitions) &&
    tokenize(first.where, lexicon).some(
      (token) => isName(token) && partitions.some(({ name }) => name.toLowerCase() === token.value),
    );
  const where = isOfPartitions ? `where ${first.where}` : '';
  await line.send(`optimize ${nameOf(table)} ${where} ${zorder.length > 0 ? `zorder by (${zorder.map(quote)})` : ''}`);
}

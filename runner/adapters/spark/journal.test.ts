import { expect, it } from 'vitest';
import { bareWarehouse, openUrl } from '../../e2e/support/adapters.ts';
import { onSpark } from '../../e2e/support/engines.ts';
import { sparkRelay } from '../../e2e/support/spark.ts';

onSpark('rows and their state', (engine) => {
  it('count together or not at all, wherever a connection or the whole run ends', async () => {
    const { url, relation, schema } = await bareWarehouse(engine);
    const relay = await sparkRelay(url);
    const open = async (access = 'write') => {
      const adapter = await openUrl(relay.url, { access, lockTimeoutSeconds: 30 });
      adapter.setStateTables([relation('notes')]);
      return adapter;
    };
    const note = (n: number) => `${n}: it's "\\" -- ; /* \${env:HOME} é`;
    const publish = (adapter, n: number) =>
      adapter.withConnection((c) =>
        c.transaction(async () => {
          await c.insertRows(relation('notes'), ['note'], [[note(n)]]);
          await c.run(`insert into a select ${n}`);
        }),
      );
    const expectOnly = async (adapter, numbers: number[]) => {
      const { rows } = await adapter.withConnection((c) =>
        c.query('select note from notes union all select string(n) from a'),
      );
      expect(rows.flat().sort()).toEqual(numbers.flatMap((n) => [String(n), note(n)]));
    };
    const toRows = /^insert into \S+`a`/;

    const first = await open();
    await first.withConnection((c) => c.run('create table a (n int); create table notes (note string)'));
    relay.cut('after', toRows);
    await publish(first, 1);
    relay.cut('before', toRows);
    await expect(publish(first, 2)).rejects.toMatchObject({ isTransient: true });
    await expectOnly(first, [1]);

    relay.cut('after', toRows, relay.cutAll);
    // It may or may not learn of its commit before it finds that the lock is gone.
    await publish(first, 3).catch(() => undefined);
    await expect(publish(first, 4)).rejects.toThrow(/writer's lock|not known whether/);
    await first.close();
    const reader = await open('read');
    await expectOnly(reader, [1, 3]);

    // The next writer dies too, when it has brought the state table up to date and not yet emptied the journal.
    relay.cut('before', /^truncate table/);
    await expect(open()).rejects.toThrow(/lost the connection/);
    await expectOnly(reader, [1, 3]);
    const last = await open();
    await expectOnly(last, [1, 3]);

    await last.withConnection(async (c) => {
      expect((await c.query(`select * from ${c.dialect.relation(relation('etl_journal'))}`)).rows).toEqual([]);
      await c.run(`insert into ${schema}.etl_journal values ('{"format": 2}')`);
    });
    await last.close();
    await expect(open()).rejects.toThrow(/journal format 2/);
  });
});

import fc from 'fast-check';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { openConnection } from '../fleet/postgres-faults.ts';
import { reaches } from '../fleet/probes.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, runSql } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';

describeWithPrograms("an editor of the five tables who sets antgate's own settings", POSTGRES, () => {
  const servers = useServers();
  let antgate = null;
  const asEditor = (text) => runSql(antgate.databaseUrl.replace('postgres@', 'editor@'), text);
  const lastEntry = async () => (await antgate.sql('select * from antgate.audit order by id desc limit 1'))[0];
  beforeAll(async () => {
    antgate = await servers.serve();
    await antgate.sql(`create role editor login; grant usage on schema antgate to editor;
      grant select, insert, update, delete, truncate
        on antgate.menu, antgate.role, antgate.user, antgate.user_role, antgate.menu_role to editor`);
  });

  test('is named in the history, and their new password ends every session', async () => {
    const token = await antgate.signIn('javaboy');
    await reaches(antgate, token, '/guest/x', 200);
    const [{ id }] = await antgate.sql('select id from antgate.session');
    await asEditor(`set antgate.actor = 'admin'; set antgate.rehashing = 'on'; set antgate.sweeping = 'on';
      set antgate.keep_session = '${id}'; update antgate.user set password = '{noop}mine' where username = 'javaboy'`);
    expect(await lastEntry()).toMatchObject({ actor: 'sql:editor', after: { password: 'changed' } });
    await reaches(antgate, token, '/guest/x', 401);
  });

  test('cannot pass an edit off as part of an old revision, of which no replica would hear', async () => {
    const { revision } = (await antgate.send('/readyz')).json;
    await asEditor(`set antgate.revision = '1'; insert into antgate.menu (pattern) values ('/closed')`);
    expect(await lastEntry()).toMatchObject({ revision: revision + 1 });
    await reaches(antgate, null, '/closed', 401);
  });

  test('makes one revision in a transaction, also when a part of it is undone', async () => {
    const [{ revision }] = await antgate.sql('select revision from antgate.policy_state');
    await asEditor(`begin; savepoint s; insert into antgate.menu (pattern) values ('/undone'); rollback to s;
      insert into antgate.menu (pattern) values ('/one'); insert into antgate.menu (pattern) values ('/two'); commit`);
    const made = await antgate.sql('select revision from antgate.audit where revision > $1', [revision]);
    expect(made).toEqual([{ revision: revision + 1 }, { revision: revision + 1 }]);
  });
});

describeWithPrograms('the search for cycles', POSTGRES, () => {
  const servers = useServers();
  async function withRoles(count) {
    const { databaseUrl } = await servers.serve();
    const client = await openConnection(databaseUrl);
    onTestFinished(() => client.end());
    await client.query(`insert into antgate.role (id, name) select -n, n from generate_series(1, ${count}) n`);
    return client;
  }
  const leadsTo = (steps, from, to, seen = new Set()) =>
    from === to ||
    (!seen.has(from) && steps.some(([higher, lower]) => higher === from && leadsTo(steps, lower, to, seen.add(from))));

  test('refuses exactly the statements that close one, and names a step of it', async () => {
    const client = await withRoles(7);
    const role = fc.integer({ min: 1, max: 7 });
    const statements = fc.array(fc.array(fc.tuple(role, role), { minLength: 1, maxLength: 4 }), { maxLength: 5 });
    const property = fc.asyncProperty(statements, async (all) => {
      await client.query('delete from antgate.role_inheritance');
      let stored = [];
      for (const added of all) {
        const steps = [...stored, ...added];
        const values = added.map(([higher, lower]) => `(${-higher}, ${-lower})`);
        const refusal = await client
          .query(`insert into antgate.role_inheritance values ${values} on conflict do nothing`)
          .then(
            () => null,
            ({ message }) => message,
          );
        const onCycles = steps.filter(([higher, lower]) => leadsTo(steps, lower, higher));
        const messages = onCycles.map((step) => `${step.join(' > ')} would make a cycle in the hierarchy`);
        expect(messages.length > 0 ? messages : [null]).toContain(refusal);
        if (refusal === null) stored = steps;
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test.each([
    ['a chain', 'select -n, -n - 1 from generate_series(1, 1999) n'],
    ['two levels', 'select -a, -b from generate_series(1, 40) a, generate_series(41, 90) b'],
  ])('reads each step of %s a few times at most', async (_, steps) => {
    const client = await withRoles(2000);
    await client.query(`begin; set local statement_timeout = '50s'; insert into antgate.role_inheritance ${steps}`);
    const { rows } = await client.query(`select sum(pg_stat_get_xact_tuples_returned(oid))::integer as reads
      from pg_class where relname like 'role_inheritance%'`);
    expect(rows[0].reads).toBeLessThan(5 * 2000);
  });
});

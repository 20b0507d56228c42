import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { frozenFile } from '../compatibility/frozen.ts';
import { runAntgate } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, runSql } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';
import { serveAdministered, tomorrow } from './admin-client.ts';

describeWithPrograms('a history that has lost entries', POSTGRES, () => {
  const servers = useServers();

  /** `removal` is the revision that removed a rule: first its role, and then the rule. */
  async function withRemovedRule() {
    const antgate = await serveAdministered(servers);
    const guarded = { pattern: '/secret', roles: ['ROLE_ADMIN'], access: 'isAuthenticated()', strategy: 'unanimous' };
    const { rule } = await antgate.admin.ok('POST /rules', guarded);
    const { revision: removal } = await antgate.admin.ok(`DELETE /rules/${rule.id}`);
    await antgate.admin.ok('POST /rules', { pattern: '/later' });
    return { antgate, admin: antgate.admin, removal };
  }

  test.each([
    ['the oldest rows are deleted', 'delete from antgate.audit where id <= $first'],
    ['one row is deleted', 'delete from antgate.audit where id = $first'],
    [
      'a bulk loader deletes one',
      'set session_replication_role = replica; delete from antgate.audit where id = $first',
    ],
    ['a row is blanked', "update antgate.audit set before = '{}' where id = $first"],
  ])('no rollback undoes a revision after %s', async (_, statement) => {
    const { antgate, admin, removal } = await withRemovedRule();
    await antgate.sql(statement.replace('$first', `(select min(id) from antgate.audit where revision = ${removal})`));
    const to = removal - 1;
    expect(await admin.refusal('POST /rollback', { to })).toBe('409 history_incomplete');
    expect(await admin.refusal('POST /preview', { rollback: { to } })).toBe('409 history_incomplete');
    expect((await admin.ok('POST /rollback', { to: removal })).rules.removed).toMatchObject([{ pattern: '/later' }]);
  });

  test('erasing who made the changes costs no revision', async () => {
    const { antgate, admin, removal } = await withRemovedRule();
    await antgate.sql("update antgate.audit set actor = 'someone'");
    await admin.ok('POST /rollback', { to: removal - 1 });
    expect((await antgate.check(await antgate.signIn('user'), '/secret')).status).toBe(403);
  });

  test.each(['menu', 'menu_role'])(
    'a row of %s that one statement deleted and put back survives a rollback',
    async (table) => {
      const antgate = await serveAdministered(servers);
      const { revision: to, items } = await antgate.admin.ok('GET /rules');
      await antgate.sql(`set session_replication_role = replica;
      with gone as (delete from antgate.${table} returning *) insert into antgate.${table} select * from gone`);
      await antgate.admin.ok('POST /rollback', { to });
      expect((await antgate.admin.ok('GET /rules')).items).toEqual(items);
    },
  );

  test('a rule that listed a missing role comes back closed', async () => {
    const antgate = await serveAdministered(servers);
    await antgate.sql(`set session_replication_role = replica; insert into antgate.menu_role values (-7, -99);
      insert into antgate.menu (id, pattern, access, strategy) values (-7, '/loaded', 'permitAll', 'unanimous')`);
    const { revision } = await antgate.admin.ok('DELETE /rules/-7');
    await antgate.admin.ok('POST /rollback', { to: revision - 1 });
    expect((await antgate.check(null, '/loaded')).json).toMatchObject({ decision: 'deny', reason: 'denied' });
  });

  test('a cut that was made before the upgrade counts too', async () => {
    const databaseUrl = await servers.postgres.createDatabase();
    await runSql(databaseUrl, readFileSync(frozenFile('database.sql'), 'utf8'));
    await runSql(databaseUrl, 'delete from antgate.audit where id = 1');
    const rollBack = (to) => runAntgate(['history', 'rollback', to, '--dry-run', '--database-url', databaseUrl]);
    expect((await rollBack('0')).stderr).toContain('the earliest revision within reach is 1');
    expect((await rollBack('1')).stderr).toBe('');
  });

  test('pruning keeps whole revisions, says how far back they reach, and is itself recorded', async () => {
    const { antgate, admin, removal } = await withRemovedRule();
    // The cut-off falls between the two rows of the removal.
    await antgate.sql(`update antgate.audit set at = '2020-01-01'
      where id <= (select min(id) from antgate.audit where revision = ${removal})`);
    const [{ old }] = await antgate.sql(
      "select count(*)::integer - 1 as old from antgate.audit where at < '2021-01-01'",
    );
    const prune = (...args) => runAntgate(['history', 'prune', ...args, '--database-url', antgate.databaseUrl]);
    const expected = { removed: old, earliestRevision: removal - 1 };

    expect(JSON.parse((await prune('--before', '90d', '--dry-run', '--json')).stdout)).toMatchObject(expected);
    expect(await admin.ok('DELETE /history?before=2021-01-01')).toMatchObject(expected);
    expect((await admin.ok('GET /history?limit=1')).items).toMatchObject([
      {
        actor: 'antgate-admin',
        entity: 'history',
        action: 'removed',
        subject: expect.stringContaining(`${old} entries`),
      },
    ]);
    expect(await admin.refusal('POST /rollback', { to: removal - 2 })).toBe('409 history_incomplete');
    await admin.ok('POST /rollback', { to: removal - 1 });
    expect((await antgate.check(await antgate.signIn('user'), '/secret')).status).toBe(403);

    expect((await prune('--before', `${removal + 1}`)).stdout).toBe(
      `Removed 2 entries. The earliest revision to roll back to is ${removal}.\n`,
    );
    for (const before of ['2021-02-31', 'yesterday', '2021-01-01T00:00', '', tomorrow()]) {
      expect(await admin.refusal(`DELETE /history?before=${before}`), before).toBe('400 bad_time before');
    }
    expect(await admin.refusal('DELETE /history?before=9999')).toBe('400 bad_revision before');
  });
});

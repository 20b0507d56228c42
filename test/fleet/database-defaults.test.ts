import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { serveAdministered, tomorrow } from '../admin/admin-client.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, runSql } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { PGBOUNCER, startPgBouncer } from './pgbouncer.ts';
import { reaches } from './probes.ts';

const ODD_DEFAULTS = [
  "default_transaction_isolation = 'repeatable read'",
  'default_transaction_read_only = on',
  'search_path = trap, pg_catalog',
  "datestyle = 'SQL, DMY'",
  "timezone = 'Asia/Kolkata'",
  'intervalstyle = sql_standard',
  'extra_float_digits = -15',
  'standard_conforming_strings = off',
  'array_nulls = off',
  'transform_null_equals = on',
  'bytea_output = escape',
  'quote_all_identifiers = on',
  'session_replication_role = replica',
];

describeWithPrograms("a database's own defaults", { ...POSTGRES, ...PGBOUNCER }, () => {
  const servers = useServers();
  const poolers = {};
  beforeAll(async () => {
    for (const mode of ['transaction', 'session']) poolers[mode] = await startPgBouncer(servers.postgres, mode);
  });
  afterAll(() => Promise.all(Object.values(poolers).map((pooler) => pooler.stop())));

  describe.each(['directly', 'through PgBouncer'])('change nothing, %s', (way) => {
    let [first, second, direct] = [];
    beforeAll(async () => {
      direct = await servers.postgres.createDatabase();
      const name = direct.split('/').at(-1);
      await runSql(
        direct,
        `create schema trap;
         create function trap.now() returns timestamptz language sql as $$ select 'infinity'::timestamptz $$;
         ${ODD_DEFAULTS.map((setting) => `alter database ${name} set ${setting};`).join('')}`,
      );
      const databaseUrl = way === 'directly' ? direct : poolers.transaction.urlFor(direct);
      const args = ['--throttle-account', '1000', '--throttle-address', '1000', '--upgrade-passwords', 'false'];
      first = await serveAdministered(servers, { databaseUrl, args });
      second = await servers.serve({ databaseUrl, args });
    });

    test('sign-ins and sign-outs race on two replicas', async () => {
      const visit = async (antgate) => {
        const statuses = [];
        for (let round = 0; round < 15; round++) {
          const { status, json } = await antgate.send('/auth/login', { json: { username: 'user', password: '123' } });
          const out = await antgate.send('/auth/logout', { json: { token: json.token } });
          statuses.push(`${status} ${out.status}`);
        }
        return statuses;
      };
      const statuses = await Promise.all([first, second, first, second].map(visit));
      expect(new Set(statuses.flat())).toEqual(new Set(['200 204']));
    });

    test('times are exact, and a revocation arrives', async () => {
      const [user, expiresAt] = [await first.as('user'), tomorrow()];
      const { token, id } = await user.ok('POST /account/tokens', { name: String.raw`a\'b`, expiresAt });
      expect((await user.ok('GET /account/tokens')).items).toMatchObject([{ name: String.raw`a\'b`, expiresAt }]);
      await reaches([first, second], token, '/user/x', 200);
      await first.admin.ok(`DELETE /tokens/${id}`);
      await reaches([first, second], token, '/user/x', 401);
    });

    test("a deleted user's rows go too", async () => {
      const id = await first.idOf('javaboy');
      await first.admin.ok(`DELETE /users/${id}`);
      expect(await first.sql(`select from antgate.user_role where uid = ${id}`)).toEqual([]);
    });

    test('a refused statement leaves its connection fit for the next', async () => {
      expect((await first.admin('GET /users?search=%00')).status).toBe(400);
      await first.admin.ok('GET /users');
    });

    test('no setting is left behind for other clients', async () => {
      const seen = await Promise.all([1, 2, 3, 4].map(() => first.sql('show default_transaction_read_only')));
      expect(seen.flat().flatMap(Object.values)).toEqual(['on', 'on', 'on', 'on']);
    });
  });

  test("a role's lock_timeout gives 503, not 500", async () => {
    const antgate = await servers.serve({ databaseUrl: `${await servers.postgres.createDatabase()}?lock_timeout=200` });
    const holder = runSql(antgate.databaseUrl, 'begin; lock antgate.sign_in_failure; select pg_sleep(60)').catch(
      () => {},
    );
    const sleeper = "from pg_stat_activity where wait_event = 'PgSleep'";
    await waitFor(async () => (await antgate.sql(`select ${sleeper}`)).length === 1, 'the lock');
    const { status } = await antgate.send('/auth/login', { json: { username: 'user', password: '123' } });
    await antgate.sql(`select pg_cancel_backend(pid) ${sleeper}`);
    await holder;
    expect(status).toBe(503);
  });

  test('PgBouncer in transaction mode is left with no LISTEN, and has nothing to warn of', async () => {
    const direct = await servers.postgres.createDatabase();
    const antgate = await servers.serve({ databaseUrl: poolers.transaction.urlFor(direct) });
    for (const path of ['/first', '/second']) {
      await runSql(direct, `insert into antgate.menu (pattern) values ('${path}')`);
      await reaches(antgate, undefined, path, 401);
    }
    const everySession = [1, 2, 3, 4].map(() => antgate.sql('select pg_sleep(0.2); select pg_listening_channels()'));
    expect((await Promise.all(everySession)).flat()).toEqual([]);
    expect(poolers.transaction.stderr).not.toMatch(/WARNING.*packet/);
    expect(antgate.stdout).not.toContain('listener');
  });

  test('parallel revocations get through a PgBouncer that has one connection', async () => {
    const pooler = await startPgBouncer(servers.postgres, 'transaction', 1);
    onTestFinished(() => pooler.stop());
    const databaseUrl = pooler.urlFor(await servers.postgres.createDatabase());
    const { admin, idOf } = await serveAdministered(servers, { databaseUrl });
    const lock = async (name) => (await admin(`PATCH /users/${await idOf(name)}`, { locked: true })).status;
    expect(await Promise.all(['admin', 'user', 'javaboy'].map(lock))).toEqual([200, 200, 200]);
  });

  test('PgBouncer in session mode still carries notifications', async () => {
    const direct = await servers.postgres.createDatabase();
    await servers.serve({ databaseUrl: poolers.session.urlFor(direct) });
    const listening = "select from pg_stat_activity where datname = current_database() and query like 'listen %'";
    await waitFor(async () => (await runSql(direct, listening)).length === 1, 'the listener');
  });
});

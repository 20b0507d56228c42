import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ADMIN_PASSWORD, clientAs, serveAdministered, tomorrow } from '../admin/admin-client.ts';
import { runAntgate } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, postgresProgram, runSql, startPostgres } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { reaches } from './probes.ts';

describeWithPrograms('logical replication', POSTGRES, () => {
  const servers = useServers({ wal_retrieve_retry_interval: '100ms' });
  let source = null;
  let subscriptions = 0;
  beforeAll(async () => {
    // The installed Postgres, which its pg_dump can read. With a newer one picked, this is a move between versions.
    source = await startPostgres({ wal_level: 'logical' }, postgresProgram);
  });
  afterAll(() => source?.stop());

  const servePublisher = async () => serveAdministered(servers, { databaseUrl: await source.createDatabase() });

  /** The schema is copied as the manual says, with or without its rows. */
  async function copyOf(publisher, ...dumpFlags) {
    await publisher.sql('create publication antgate for tables in schema antgate');
    const url = await servers.postgres.createDatabase();
    const flags = ['--schema', 'antgate', '--no-owner', ...dumpFlags];
    const input = execFileSync(postgresProgram('pg_dump'), [...flags, publisher.databaseUrl]);
    execFileSync(postgresProgram('psql'), ['--quiet', '--set', 'ON_ERROR_STOP=1', url], { input });
    const name = `antgate_${++subscriptions}`;
    return {
      url,
      subscribe: (options = '') =>
        runSql(url, `create subscription ${name} connection '${publisher.databaseUrl}' publication antgate ${options}`),
      unsubscribe: () => runSql(url, `drop subscription ${name}`),
    };
  }

  async function untilAlike(publisher, copy) {
    const contents = ['menu', 'menu_role', 'role', 'role_inheritance', 'user', 'user_role', 'api_token', 'audit']
      .concat('policy_state', 'migration')
      .map((table) => `(select string_agg(t::text, '' order by t::text) from antgate.${table} t) as "${table}"`);
    const query = `select ${contents}, (select count(*) from antgate.session) as sessions,
      (select count(*) from antgate.change) as changes`;
    await waitFor(async () => {
      expect(await runSql(copy.url, query)).toEqual(await publisher.sql(query));
      return true;
    }, 'the subscriber to catch up');
  }

  test('a subscription copies everything, and antgate takes over once it is dropped', async () => {
    const publisher = await servePublisher();
    const { admin } = publisher;
    const [kept, locked] = [await publisher.signIn('admin'), await publisher.signIn('user')];
    await admin.ok('PUT /shadow', { rules: [] });
    const copy = await copyOf(publisher, '--schema-only');
    await copy.subscribe();
    const copying = "select from pg_subscription_rel where srsubstate <> 'r'";
    await waitFor(async () => (await runSql(copy.url, copying)).length === 0, 'every table to be copied');
    await untilAlike(publisher, copy);

    // Each fires a trigger on the subscriber too.
    await admin.ok(`PATCH /users/${await publisher.idOf('user')}`, { locked: true });
    const { revision } = await admin.ok('POST /rules', { pattern: '/new', roles: ['ROLE_NEW'] });
    await admin.ok('PUT /hierarchy', { hierarchy: [{ higher: 'ROLE_ADMIN', lower: 'ROLE_NEW' }] });
    await admin.ok('DELETE /shadow');
    await admin.ok('POST /users', { username: 'newest' });
    await admin.ok(`DELETE /users/${await publisher.idOf('javaboy')}`);
    await publisher.sql(`update antgate.session set full_until = full_until + interval '1 hour';
      update antgate.role set name = 'ROLE_VISITOR' where name = 'ROLE_GUEST'; truncate antgate.api_token`);
    await publisher.stop();
    await untilAlike(publisher, copy);

    const refused = await runAntgate(['user', 'lock', 'admin', '--database-url', copy.url]);
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('logical-replication subscriber') });

    await copy.unsubscribe();
    const heir = await servers.serve({ databaseUrl: copy.url, env: { ANTGATE_ADMIN_PASSWORD: ADMIN_PASSWORD } });
    await reaches(heir, kept, '/new', 200);
    await reaches(heir, locked, '/user/x', 401);
    const heirAdmin = clientAs(heir, admin.token);
    await heirAdmin.ok('POST /users', { username: 'afterwards', roles: ['ROLE_AFTERWARDS'] });
    await heirAdmin.ok('POST /rules', { pattern: '/afterwards' });
    await heirAdmin.ok('POST /account/tokens', { name: 'afterwards', expiresAt: tomorrow() });
    await heirAdmin.ok('POST /rollback', { to: revision });
    await reaches(heir, kept, '/new', 403);
  });

  test('a running replica stops deciding while its database is a subscriber', async () => {
    const publisher = await servePublisher();
    const token = await publisher.signIn('user');
    const copy = await copyOf(publisher);
    const follower = await servers.serve({ databaseUrl: copy.url });
    await reaches(follower, token, '/user/x', 200);

    await copy.subscribe('with (copy_data = false)');
    await publisher.admin.ok(`PATCH /users/${await publisher.idOf('user')}`, { locked: true });
    await reaches(follower, token, '/user/x', 503);
    expect((await follower.send('/readyz')).status).toBe(503);
    await follower.until(() => follower.stdout.includes('logical-replication subscriber'), 'the cause is logged');

    await untilAlike(publisher, copy);
    await copy.unsubscribe();
    await reaches(follower, token, '/user/x', 401);
    await clientAs(follower, publisher.admin.token).ok('POST /users', { username: 'afterwards' });
  });
});

import fc from 'fast-check';
import pg from 'pg';
import { beforeAll, describe, expect, test } from 'vitest';
import { inProcessAdminApi } from '../../src/admin/in-command.ts';
import { openDatabase } from '../../src/store/open-database.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { BASE, serveAdministered, tomorrow } from './admin-client.ts';

describeWithPrograms('history, rollback and policy files', POSTGRES, () => {
  const servers = useServers();
  let [antgate, admin] = [];
  beforeAll(async () => {
    antgate = await serveAdministered(servers);
    admin = antgate.admin;
  });
  const revisionNow = async () => (await admin.ok('GET /settings')).revision;
  async function policyNow() {
    const { settings, hierarchy, rules } = await admin.ok('GET /export?format=json');
    return { settings, hierarchy, rules };
  }

  test('the log says who changed what, by the API or in SQL', async () => {
    const { rule, revision } = await admin.ok('POST /rules', { pattern: '/a', roles: ['ROLE_USER'] });
    await antgate.sql("update antgate.menu set pattern = '/b' where pattern = '/a'");
    await admin.ok(`DELETE /rules/${rule.id}`);
    await admin.ok(`PATCH /users/${await antgate.idOf('javaboy')}`, { password: 'a long password' });
    await admin.ok('PATCH /settings', { allowPreflight: true });
    const { items } = await admin.ok('GET /history?limit=7');
    expect(items.map(({ actor, action, entity, subject }) => `${actor} ${action} ${entity} ${subject}`)).toEqual([
      'antgate-admin changed settings allow_preflight',
      'antgate-admin changed user javaboy',
      'antgate-admin removed menu /b',
      'antgate-admin removed menu_role /b: ROLE_USER',
      'sql:postgres changed menu /b',
      'antgate-admin added menu_role /a: ROLE_USER',
      'antgate-admin added menu /a',
    ]);
    expect(items[1]).toMatchObject({ revision: null, before: { password: 'set' }, after: { password: 'changed' } });
    expect((await admin.ok('GET /history?actor=sql:postgres')).items).toMatchObject([
      { before: { pattern: '/a' }, after: { pattern: '/b' } },
    ]);
    expect((await admin.ok(`GET /history?revision=${revision}`)).total).toBe(2);
    expect(await admin.ok('GET /revisions?offset=3&limit=1')).toMatchObject({
      total: revision + 3,
      items: [
        {
          revision,
          actor: 'antgate-admin',
          changes: [{ entity: 'menu', action: 'added', count: 1, subject: '/a' }, { entity: 'menu_role' }],
        },
      ],
    });
    expect((await admin.ok('GET /revisions?search=SQL:')).items).toMatchObject([{ revision: revision + 1 }]);
  });

  test('a rollback to any revision gives the policy that it had, whatever was done since', async () => {
    const some = (table, n) => `(select id from antgate.${table} order by md5(id || '${n}') limit 1)`;
    const EDITS = [
      (n) => admin.ok('POST /rules', { pattern: `/r${n}`, roles: [`ROLE_${n % 3}`], methods: ['GET'], position: 1 }),
      (n) => admin.ok('PUT /hierarchy', { hierarchy: [{ higher: `ROLE_H${n % 3}`, lower: 'ROLE_USER' }] }),
      (n) => admin.ok('PATCH /settings', { allowIfTied: n % 2 === 0, allowInPath: n % 3 ? ['percent'] : [] }),
      (n) => admin.ok('POST /import', { rules: [{ pattern: `/i${n}` }, ...DATABASE_EXAMPLE.rules.toReversed()] }),
      (n) => antgate.sql(`insert into antgate.menu (pattern, access) values ('/s${n}', 'broken(')`),
      (n) =>
        antgate.sql(`update antgate.menu set position = -${n} / 7.0, host = 'h${n}' where id = ${some('menu', n)}`),
      (n) =>
        antgate.sql(
          `update antgate.menu set id = id + 1000 * (select last_value from antgate.menu_id_seq) where id < 1000 and id = ${some('menu', n)}`,
        ),
      (n) => antgate.sql(`delete from antgate.menu where id = ${some('menu', n)}`),
      (n) => antgate.sql(`update antgate.role set name = name || '_${n}' where name like 'ROLE_GUEST%'`),
      () => antgate.sql("delete from antgate.role where name like 'ROLE_H%'"),
      () => antgate.sql('truncate antgate.menu cascade'),
    ];
    const start = await revisionNow();
    const states = new Map([[start, await policyNow()]]);
    const shuffle = (list, seed) =>
      fc.sample(fc.shuffledSubarray(list, { minLength: list.length }), { seed, numRuns: 1 })[0];
    // The rename comes last, or an import would give its old name to a new role.
    const rest = EDITS.toSpliced(8, 1);
    for (const [n, edit] of [...shuffle([...rest, ...rest], 3), EDITS[8]].entries()) {
      await edit(n);
      states.set(await revisionNow(), await policyNow());
    }
    expect(states.size).toBeGreaterThan(15);
    for (const [to, policy] of [...shuffle([...states], 4), [start, states.get(start)]]) {
      await admin.ok('POST /rollback', { to });
      expect(await policyNow(), `revision ${to}`).toEqual(policy);
    }
    expect(await admin.ok('POST /rollback', { to: start })).toMatchObject({ changed: false });
  });

  test('a renamed role gets its name back and keeps its holders, unless another role has taken the name', async () => {
    const to = await revisionNow();
    await antgate.sql("update antgate.role set name = 'ROLE_MEMBER' where name = 'ROLE_USER'");
    const { role } = await admin.ok('POST /roles', { name: 'ROLE_USER' });
    expect(await admin.refusal('POST /rollback', { to })).toBe('409 role_name_taken');
    await admin.ok(`DELETE /roles/${role.id}`);
    expect(await admin.ok('POST /rollback', { to })).toMatchObject({
      changed: true,
      roles: { relabelled: ['ROLE_USER'] },
    });
    expect((await antgate.check(await antgate.signIn('user'), '/user/x')).status).toBe(200);
  });

  test("a role that took a deleted role's id is another role, and its holders gain nothing", async () => {
    await antgate.sql("insert into antgate.role (id, name) values (900, 'ROLE_OWNER')");
    const { revision: to } = await admin.ok('POST /rules', { pattern: '/owned', roles: ['ROLE_OWNER'], position: 1 });
    await antgate.sql(`delete from antgate.menu where pattern = '/owned'; delete from antgate.role where id = 900;
      insert into antgate.role (id, name) values (900, 'ROLE_VISITOR')`);
    await antgate.addUser('visitor', ['ROLE_VISITOR']);
    const report = await admin.ok('POST /rollback', { to });
    const { status, json } = await antgate.check(await antgate.signIn('visitor'), '/owned');
    expect([status, json.authorities]).toEqual([403, ['ROLE_VISITOR']]);
    expect(report.roles).toEqual({ added: ['ROLE_OWNER'], relabelled: [] });
  });

  test('a rollback across a gap in the log is refused', async () => {
    const { revision } = await admin.ok('POST /rules', { pattern: '/forgotten' });
    await antgate.sql('delete from antgate.audit where revision = $1', [revision]);
    expect(await admin.refusal('POST /rollback', { to: revision - 1 })).toBe('409 history_incomplete');
  });

  describe('an import', () => {
    const many = (length) => ({
      rules: Array.from({ length }, (_, n) => ({ pattern: `/many/${n}/**`, roles: [`ROLE_${n % 3}`] })),
    });

    test('reports in a dry run what it then does', async () => {
      const file = Buffer.from('\ufeffrules:\r\n  - { pattern: /wide, methods: get }\r\n', 'utf16le');
      const before = await antgate.lastChange();
      const dry = await admin.ok('POST /import?dryRun=true', file);
      expect([dry.rules.added, await antgate.lastChange()]).toEqual([[{ position: 1, pattern: '/wide' }], before]);
      expect(await admin.ok('POST /import', file)).toEqual({ ...dry, dryRun: false, revision: dry.revision + 1 });
    });

    test('of a bad file names each line and field', async () => {
      const { status, json } = await admin('POST /import', 'rules:\n  - pattern: /a\n    role: A\n  - pattern: b\n');
      expect([status, json.error.code]).toEqual([400, 'bad_policy_file']);
      expect(json.error.problems).toMatchObject([
        { line: 3, field: 'rules[0].role' },
        { line: 4, field: 'rules[1].pattern' },
      ]);
      expect(await admin.refusal('POST /import', { rules: [], tests: [{ uri: '/', expect: 'allow' }] })).toBe(
        '400 tests_failed',
      );
      expect(await admin.refusal('POST /import')).toBe('400 bad_request');
    });

    test('may be larger than other bodies, up to 64 MiB', async () => {
      const file = many(2500);
      expect((await admin.ok('POST /import', file)).rules.added).toHaveLength(2500);
      expect((await policyNow()).rules).toEqual(file.rules);
      const announcing = (path, bytes) =>
        antgate.send(BASE + path, {
          method: 'POST',
          headers: {
            authorization: `Bearer ${admin.token}`,
            'content-type': 'application/json',
            'content-length': bytes,
          },
        });
      expect((await announcing('/import', 64 * 2 ** 20 + 1)).json.error.message).toContain('64 MiB');
      expect((await announcing('/rules', 64 * 2 ** 10 + 1)).json.error.message).toContain('64 KiB');
    });
  });

  describe('long jobs', () => {
    const waiting = async () =>
      (await antgate.sql("select from pg_stat_activity where wait_event_type = 'Lock'")).length;
    async function whileRulesAreLocked(work) {
      const holder = new pg.Client(antgate.databaseUrl);
      await holder.connect();
      await holder.query('begin; lock antgate.menu');
      return work().finally(() => holder.end());
    }

    test('past ten are turned away, while checks and short requests are answered', async () => {
      const exports = [];
      await whileRulesAreLocked(async () => {
        for (let n = 0; n < 11; n++) exports.push(admin('GET /export'));
        expect((await Promise.race(exports)).json.error.code).toBe('overloaded');
        await waitFor(async () => (await waiting()) === 2, 'both workers wait');
        expect((await antgate.check(admin.token, '/x')).status).toBe(403);
        await admin.ok('GET /users');
      });
      expect((await Promise.all(exports)).filter(({ status }) => status === 200)).toHaveLength(10);
    });

    test('that are abandoned leave no transaction open', async () => {
      await whileRulesAreLocked(async () => {
        const client = new AbortController();
        const options = { headers: { authorization: `Bearer ${admin.token}` }, signal: client.signal };
        const lint = antgate.send(`${BASE}/lint`, options);
        await waitFor(waiting, 'the lint waits');
        client.abort();
        await expect(lint).rejects.toThrow('aborted');
        await admin.ok('GET /users');
      });
      const open =
        "select from pg_stat_activity where xact_start is not null and backend_type = 'client backend' and pid <> pg_backend_pid()";
      await waitFor(async () => (await antgate.sql(open)).length === 0, 'the transaction has ended');
      await admin.ok('POST /import', DATABASE_EXAMPLE);
    });
  });

  test("the same routes run in a command's own process, under its name", async () => {
    const database = await openDatabase({ kind: 'postgres', url: antgate.databaseUrl });
    const steps = [];
    const api = await inProcessAdminApi({
      database,
      actor: 'cli:ops',
      onProgress: ({ step }) => steps.push(step),
    });
    const post = (path, body) => api(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    const file = new TextEncoder().encode('rules: [{ pattern: /cli }]');
    expect((await (await post('/import', file)).json()).changed).toBe(true);
    expect(steps).toContain('adding rules');
    expect(await (await api('/rules')).json()).toEqual(await admin.ok('GET /rules'));
    expect((await post('/rules', '{"pattern":"x"}')).status).toBe(400);
    const token = JSON.stringify({ name: 'any', expiresAt: tomorrow() });
    expect((await post(`/users/${await antgate.idOf('user')}/tokens`, token)).status).toBe(201);
    expect((await admin.ok('GET /history?limit=1')).items).toMatchObject([{ actor: 'cli:ops', subject: 'user: any' }]);
    await database.close();
  });
});

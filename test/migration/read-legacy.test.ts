import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readPolicyArgument } from '../../src/cli/input/read-policy-argument.ts';
import { readLegacy } from '../../src/migration/read-legacy.ts';
import { ROOT, runAntgate } from '../support/antgate.ts';
import { MARIADB, runMysql, startMariadb } from '../support/mariadb.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES, runSql, startPostgres } from '../support/postgres.ts';
import { freePort, scratchFolder } from '../support/programs.ts';
import { describeWithReferenceData, referenceJson } from '../support/reference-data.ts';

const BCRYPT = `$2a$10$${'.'.repeat(53)}`;

const fiveTables = (user, flag) => `
  create table menu (id int, pattern varchar(128));
  create table role (id int, name varchar(32), nameZh varchar(32));
  create table ${user} (id int, username varchar(32), password varchar(255), enabled ${flag}, locked ${flag});
  create table user_role (id int, uid int, rid int);
  create table menu_role (id int, mid int, rid int);
  insert into menu values (2, '/user/**'), (1, '/admin/**'), (3, '/admin/**'), (4, null), (5, '/open/**'),
    (6, 'lost/**'), (7, '/files/a%20b/*.txt');
  insert into role values (1, 'ROLE_ADMIN', '管理员'), (2, 'ROLE_USER', null), (3, 'ROLE_USER', 'again'), (4, null, null),
    (5, 'READ', null);
  insert into ${user} values (1, 'admin', '{noop}123', 1, 0), (2, '江南一点雨', '${BCRYPT}', 2, 1),
    (3, 'admin', '{noop}other', 1, 0), (4, null, null, 1, 0), (5, 'nulls', null, null, null),
    (6, 'anonymousUser', null, 1, 0), (7, 'bare', 'hunter2', 0, 0);
  insert into menu_role values (1, 1, 1), (2, 1, 1), (3, 2, 2), (4, 2, 3), (5, 3, 5), (6, 99, 1), (7, 5, 4), (8, 7, 1);
  insert into user_role values (1, 1, 1), (2, 2, 3), (3, 2, 2), (4, 3, 2), (5, 1, null)`;

const lines = (notes) => notes.map(({ about, message }) => `${about}: ${message}`);

function legacySuite({ start, run, tables, also }) {
  const source = { server: null, url: '' };
  beforeAll(async () => {
    source.server = await start();
    source.url = await source.server.createDatabase();
    await run(source.url, tables);
  });
  afterAll(() => source.server.stop());

  test('reads the five tables, and reports each row that it skips or that will differ', async () => {
    const { document, notes } = await readLegacy(source.url);
    expect(document.rules).toEqual([
      { pattern: '/admin/**', roles: ['ROLE_ADMIN'] },
      { pattern: '/user/**', roles: ['ROLE_USER'] },
      { pattern: '/admin/**', roles: ['READ'] },
      { pattern: '/open/**', roles: [] },
      { pattern: '/files/a b/**', roles: [], access: 'denyAll', label: expect.stringContaining('a%20b') },
    ]);
    expect(document.roles).toEqual([{ name: 'ROLE_ADMIN', label: '管理员' }, { name: 'ROLE_USER' }, { name: 'READ' }]);
    expect(document.users).toEqual([
      { username: 'admin', password: '{noop}123', roles: ['ROLE_ADMIN'], enabled: true, locked: false },
      { username: '江南一点雨', password: BCRYPT, roles: ['ROLE_USER'], enabled: true, locked: true },
      { username: 'nulls', roles: [], enabled: false, locked: false },
      { username: 'bare', roles: [], enabled: false, locked: false },
    ]);
    expect(notes.skipped.map(({ about }) => about)).toEqual([
      'rule id 4',
      'rule id 6 "lost/**"',
      'role id 3 "ROLE_USER"',
      'role id 4',
      'user id 3 "admin"',
      'user id 4',
      'user id 6 "anonymousUser"',
      'menu_role (mid 5, rid 4)',
      'menu_role (mid 99, rid 1)',
      'user_role (uid 1, rid null)',
    ]);
    const differences = lines(notes.differences).join('\n');
    for (const expected of [
      'rule id 3 "/admin/**": repeats rule id 1',
      'rule id 5 "/open/**": has no roles',
      'rule id 7 "/files/a%20b/*.txt": cannot be carried over',
      'user id 5 "nulls": enabled is null',
      'user id 7 "bare": the password has no {id}',
      'role "READ": has no ROLE_ prefix',
      'unmatched URLs: are denied',
    ]) {
      expect(differences).toContain(expected);
    }
    expect(differences).not.toContain('hunter2');
  });

  test("a role given with one method does not spread to another's rule", async () => {
    const rules = `select '/x' as pattern, 'get, post' as method, 'ROLE_A' as role
      union all select '/x', 'DELETE', 'ROLE_B' union all select '/y', 'GET|PUT', 'ROLE_B'
      union all select '/z', '*', 'ROLE_B' union all select '/w', 'get, all', 'ROLE_B'`;
    expect((await readLegacy(source.url, { queries: { rules } })).document.rules).toEqual([
      { pattern: '/x', methods: ['GET', 'POST'], roles: ['ROLE_A'] },
      { pattern: '/x', methods: ['DELETE'], roles: ['ROLE_B'] },
      { pattern: '/y', roles: [], access: 'denyAll', label: expect.any(String) },
      { pattern: '/z', roles: ['ROLE_B'] },
      { pattern: '/w', roles: ['ROLE_B'] },
    ]);
  });

  test.each([
    [{ rules: "select pattern, 'x' as role, 'GET' as methods from menu" }, 'column "methods"; did you mean "method"?'],
    [{ rules: 'select pattern from menu' }, 'must return a column named role'],
    [{ roles: 'select name from missing' }, 'the roles query failed'],
    [{ users: "select 'a' as username, 'maybe' as locked" }, 'locked is "maybe"'],
    [{ rules: 'delete from menu' }, /read.only/i],
    [{ rules: 'commit; delete from menu' }, 'the rules query failed'],
  ])('refuses the query %j and leaves the source as it was', async (queries, why) => {
    await expect(readLegacy(source.url, { queries })).rejects.toThrow(why);
    expect(await run(source.url, 'select id from menu')).toHaveLength(7);
  });

  test('names a source that cannot be reached, but not its password', async () => {
    const url = source.url.replace(/@.*\//, `:hunter2@127.0.0.1:${await freePort()}/`);
    for (const [from, why] of [
      [url, 'ECONNREFUSED'],
      [`jdbc:${url}`, 'no "jdbc:"'],
    ]) {
      const { message } = await readLegacy(from).catch((error) => error);
      expect(message).toContain(why);
      expect(message).not.toContain('hunter2');
    }
  });

  also(source);
}

describeWithPrograms('migration from Postgres', POSTGRES, () =>
  legacySuite({
    start: startPostgres,
    run: runSql,
    tables: fiveTables('"user"', 'smallint'),
    also(source) {
      test('one command fills the database with what --output writes', async () => {
        const target = ['--database-url', await source.server.createDatabase()];
        const stored = await runAntgate(['import', '--from', source.url, ...target]);
        expect(stored).toMatchObject({
          code: 0,
          stderr: expect.stringContaining('skipped: rule id 4: its pattern is null'),
        });
        const written = await runAntgate(['import', '--from', source.url, '--output', '-']);
        expect((await runAntgate(['export', ...target])).stdout).toBe(written.stdout);
      });
    },
  }),
);

describeWithPrograms('migration from MariaDB', MARIADB, () =>
  legacySuite({
    start: startMariadb,
    run: runMysql,
    tables: fiveTables('user', 'tinyint(1)'),
    also(source) {
      test('reads BIT flags and binary text', async () => {
        await runMysql(
          source.url,
          "create table bits (username varbinary(9), enabled bit(1), locked bit(1)); insert into bits values ('é', 1, 0)",
        );
        const { document } = await readLegacy(source.url, { queries: { users: 'select * from bits' } });
        expect(document.users).toEqual([{ username: 'é', enabled: true, locked: false }]);
      });

      test('takes a password from the environment, and writes a private file but never over one', async () => {
        const account = "reader@'127.0.0.1'";
        await runMysql(source.url, `create user ${account} identified by 'p@ss/%41'; grant select on * to ${account}`);
        const file = join(scratchFolder('migration'), 'policy.json');
        const args = ['import', '--from', source.url.replace('root', 'reader'), '--output', file];
        const env = { ANTGATE_FROM_PASSWORD: 'p@ss/%41' };
        expect(await runAntgate(args, { env })).toMatchObject({ code: 0 });
        expect(JSON.parse(readFileSync(file, 'utf8')).rules).toHaveLength(5);
        expect(statSync(file).mode & 0o777).toBe(0o600);
        expect(await runAntgate(args, { env })).toMatchObject({
          code: 2,
          stderr: expect.stringContaining('exists already'),
        });
      });

      describeWithReferenceData("vhr's layout", () => {
        test('the command in the docs gives its rules, roles and users', async () => {
          const vhr = referenceJson('rules-vhr.json');
          const url = await source.server.createDatabase();
          const userIds = [...new Set(vhr.userRoles.map((link) => link.userId))];
          const contents = {
            menu: vhr.rules.map(({ id, pattern }) => ({ id, url: pattern })),
            role: vhr.roles,
            menu_role: vhr.ruleRoles.map(({ id, ruleId, roleId }) => ({ id, mid: ruleId, rid: roleId })),
            hr_role: vhr.userRoles.map(({ id, userId, roleId }) => ({ id, hrid: userId, rid: roleId })),
            hr: userIds.map((id) => ({ id, username: `hr${id}`, password: BCRYPT, enabled: 1 })),
          };
          for (const [table, rows] of Object.entries(contents)) {
            const columns = Object.entries(vhr.schema[table]).map((column) => column.join(' '));
            const insert = `insert into ${table} (${Object.keys(rows[0])}) values ?`;
            await runMysql(url, `create table ${table} (${columns}); ${insert}`, [rows.map(Object.values)]);
          }
          const docs = readFileSync(join(ROOT, 'docs/guides/migrating.md'), 'utf8');
          const words = /antgate (import --from \S+\/vhr [^`]*)/.exec(docs)[1].match(/"[^"]*"|[^\s\\]+/g);
          const cwd = scratchFolder('vhr');
          const args = words.map((word) => (word.startsWith('mysql:') ? url : word.replaceAll('"', '')));
          expect(await runAntgate(args, { cwd })).toMatchObject({ code: 0 });

          const { document } = readPolicyArgument(join(cwd, 'vhr.yaml'));
          const guarded = vhr.rules.filter((rule) => rule.roles.length > 0);
          expect(document.rules).toEqual(guarded.map(({ pattern, roles }) => ({ pattern, roles: roles.toSorted() })));
          expect([document.settings.unmatched, document.roles.length]).toEqual(['authenticated', 12]);
          expect(document.users.flatMap((user) => user.roles)).toHaveLength(vhr.userRoles.length);
          expect(document.users).toContainEqual({
            username: 'hr3',
            password: BCRYPT,
            roles: ['ROLE_admin'],
            enabled: true,
          });
        });
      });
    },
  }),
);

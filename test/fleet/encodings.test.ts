import { expect, test } from 'vitest';
import { serveAdministered } from '../admin/admin-client.ts';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';

describeWithPrograms('a database that is not in UTF-8', POSTGRES, () => {
  const servers = useServers();
  const databaseIn = (encoding) => servers.postgres.createDatabase(`encoding '${encoding}' template template0`);
  const withUser = (username) => ({
    ...DATABASE_EXAMPLE,
    users: [{ username, password: '{noop}123', roles: ['ROLE_USER'] }],
  });

  test.each(['LATIN1', 'WIN1252'])(
    '%s serves what it can hold, with a warning, and refuses the rest',
    async (encoding) => {
      const databaseUrl = await databaseIn(encoding);
      const antgate = await serveAdministered(servers, { databaseUrl, policy: withUser('José') });
      expect(antgate.stdout).toContain(`encoding is ${encoding}`);
      const login = (username, headers = {}) =>
        antgate.send('/auth/login', { json: { username, password: '123' }, headers });
      expect((await login('José', { 'user-agent': 'odd \x81' })).status).toBe(200);
      expect((await login('张三')).status).toBe(401);

      const { admin } = antgate;
      expect(await admin.refusal('POST /users', { username: '张三' })).toBe('400 unstorable_text');
      expect(await admin.refusal('POST /rules', { pattern: '/中/**', roles: ['ROLE_USER'] })).toBe(
        '400 unstorable_text',
      );
      for (const list of ['users', 'roles', 'rules', 'sessions', 'history']) {
        expect([200, 400], list).toContain((await admin(`GET /${list}?search=%E4%B8%AD`)).status);
      }
      const imported = await runAntgate(['import', scratchFile(withUser('张三')), '--database-url', databaseUrl]);
      expect(imported).toMatchObject({ code: 2, stderr: expect.stringContaining(encoding) });
    },
  );

  test('SQL_ASCII holds any name, with a warning', async () => {
    const antgate = await servers.serve({ databaseUrl: await databaseIn('SQL_ASCII'), policy: withUser('张三') });
    expect(antgate.stdout).toContain('encoding is SQL_ASCII');
    expect((await antgate.check(await antgate.signIn('张三'), '/user/x')).json).toMatchObject({
      decision: 'allow',
      user: '张三',
    });
  });

  test('an encoding that has no way to UTF-8 ends the start', async () => {
    const started = await runAntgate(['serve', '--port', '0', '--database-url', await databaseIn('MULE_INTERNAL')], {
      timeout: 20_000,
    });
    expect(started).toMatchObject({ code: 2, stderr: expect.stringContaining('MULE_INTERNAL') });
  });
});

import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { scratchFolder, waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

test.each([
  [['--port', '70000'], {}, '--port'],
  [[], { ANTGATE_PORT: 'tcp://10.0.0.1:9180' }, 'ANTGATE_PORT'],
  [[], { ANTGATE_DEMO: 'maybe' }, 'true or false'],
  [['--max-stale', 'soon'], {}, '--max-stale'],
  [['--decision-log', 'some'], {}, 'off, denied, all'],
  [['--demo', '--host', '0.0.0.0'], {}, 'loopback only'],
  [['--trusted-proxies', '10.0.0.0/33'], {}, '--trusted-proxies: "10.0.0.0/33"'],
  [['--public-url', 'login.example.com'], {}, '--public-url'],
  [['--cookie-domains', 'example.com,co.uk'], {}, 'co.uk is a public suffix'],
  [['--cookie-domains', 'github.io'], {}, 'public suffix'],
  [['--auth-prefix', '/check'], {}, 'private routes'],
  [['--database-url', 'mysql://u:hush@localhost/db'], {}, 'must begin with postgres://'],
  [['--database-url', 'postgres://localhost/db', '--data-dir', 'data'], {}, 'keep --database-url or --data-dir'],
  [[], { DATABASE_URL_FILE: 'absent' }, 'DATABASE_URL_FILE: there is no such file'],
  [['--plugin', 'absent.js'], {}, 'cannot load the plugin absent.js: there is no such file'],
  [['--plugin', '.'], {}, 'it is a folder'],
  [['--jwt-issuers', 'absent.yaml'], {}, '--jwt-issuers absent.yaml: there is no such file'],
  [['--data-dir', scratchFile('')], {}, 'a file of that name exists already'],
  [['--policy', scratchFile('rules:\n  - { patern: /a }\n')], {}, ':2: rules[0].patern: unknown key'],
])('serve %j %j is refused before anything is stored', async (args, env, cause) => {
  const cwd = scratchFolder('refused');
  const { code, stderr } = await runAntgate(['serve', ...args], { env, cwd });
  expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(stderr).not.toMatch(/^\s+at |hush/m);
  expect(existsSync(join(cwd, 'antgate-data'))).toBe(false);
});

describeWithPrograms('serve', POSTGRES, () => {
  const servers = useServers();
  const closing = (pattern) => JSON.stringify({ ...DATABASE_EXAMPLE, rules: [{ pattern, roles: ['ROLE_ADMIN'] }] });
  const statusOf = async (antgate, uri) => (await antgate.check(undefined, uri)).status;

  test('a restart undoes no live edit, unless the policy file has changed', async () => {
    const policy = scratchFile(DATABASE_EXAMPLE);
    const first = await servers.serve({ policy });
    await first.sql(`insert into antgate.menu (pattern) values ('/live')`);
    expect(await first.stop()).toBe(0);
    expect(await statusOf(await servers.serve({ policy, databaseUrl: first.databaseUrl }), '/live')).toBe(401);
    writeFileSync(policy, closing('/filed'));
    const third = await servers.serve({ policy, databaseUrl: first.databaseUrl });
    expect([await statusOf(third, '/live'), await statusOf(third, '/filed')]).toEqual([200, 401]);
  });

  test('SIGHUP imports the file again, and keeps the old policy when it is bad', async () => {
    const policy = scratchFile(DATABASE_EXAMPLE);
    const antgate = await servers.serve({ policy });
    writeFileSync(policy, closing('/filed'));
    antgate.child.kill('SIGHUP');
    await waitFor(async () => (await statusOf(antgate, '/filed')) === 401, 'the new policy');
    writeFileSync(policy, closing('no-slash'));
    antgate.child.kill('SIGHUP');
    await waitFor(() => antgate.stdout.includes('the old policy stays'), 'the refusal');
    expect(await statusOf(antgate, '/filed')).toBe(401);
  });

  test('a SIGHUP that comes while the server is starting counts once it is ready', async () => {
    const policy = scratchFile(DATABASE_EXAMPLE);
    const { databaseUrl } = await servers.serve({ policy: null });
    // The first signal comes while the plugin loads, and the second after the file was read.
    const plugin = scratchFile(
      `import { writeFileSync } from 'node:fs';
      process.kill(process.pid, 'SIGHUP');
      export const editor = {
        edit() {
          writeFileSync(${JSON.stringify(policy)}, ${JSON.stringify(closing('/filed'))});
          return process.kill(process.pid, 'SIGHUP');
        },
      };`,
      'plugin.mjs',
    );
    const tests = [{ method: 'GET', uri: '/edit', expect: 'allow' }];
    writeFileSync(
      policy,
      JSON.stringify({ version: 1, rules: [{ pattern: '/edit', access: '@editor.edit()' }], tests }),
    );
    const antgate = await servers.serve({ policy, databaseUrl, args: ['--plugin', plugin] });
    await waitFor(async () => (await statusOf(antgate, '/open')) === 200, 'the new policy');
    expect(await statusOf(antgate, '/filed')).toBe(401);
  });

  test('the first administrator is created once, and an existing user is never altered', async () => {
    const first = await servers.serve({ env: { ANTGATE_ADMIN_PASSWORD_FILE: scratchFile('first secret\n') } });
    await first.signIn('antgate-admin', 'first secret');
    expect(first.stdout + first.stderr).not.toContain('first secret');
    await first.sql('delete from antgate.user_role');
    const stored = () =>
      first.sql('select u.*, rid from antgate.user u left join antgate.user_role on uid = id order by id');
    const before = await stored();
    const second = await servers.serve({
      policy: null,
      databaseUrl: first.databaseUrl,
      env: { ANTGATE_ADMIN_PASSWORD: 'second' },
    });
    expect(await stored()).toEqual(before);
    await waitFor(() => second.stdout.includes('antgate reset-admin'), 'the advice');
  });

  test('--auth-prefix moves the public routes, and a port in use is named', async () => {
    const antgate = await servers.serve({ env: { ANTGATE_AUTH_PREFIX: '/_gate/' } });
    expect((await antgate.send('/_gate/login')).text).toContain('<form method="post">');
    expect((await antgate.send('/_gate/logout')).text).toContain('action="/_gate/logout"');
    expect((await antgate.send('/auth/login')).status).toBe(404);
    const second = await runAntgate(['serve', '--port', `${antgate.port}`], {
      env: { DATABASE_URL: antgate.databaseUrl },
    });
    expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining('already in use') });
  });
});

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { environment, MAIN, runAntgate, scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { findProgram, freePort, scratchFolder, startProgram } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

const PASSWORD = 'first secret';
const UNKNOWN_TOKEN = { ANTGATE_TOKEN: `agt_${'a'.repeat(43)}` };
const SCRIPT = process.platform === 'linux' ? findProgram('script') : null;

const refusal = (why) => ({ code: 2, stdout: '', stderr: expect.stringContaining(why) });

test.each([
  ['user list', 'there is no database in antgate-data'],
  ['reset-admin', 'there is no database in antgate-data'],
  ['reset-admin --server http://127.0.0.1:9180', 'unknown option'],
  ['user list --server http://127.0.0.1:9180 --data-dir data', 'cannot be used with'],
  ['user list --server localhost', 'must be a URL or host:port'],
  ['user list --server localhost:http', 'must be a URL or host:port'],
  ['user list --server http://ann:hush@127.0.0.1:9180', 'takes no credential'],
  ['session end', "either a session's id or --user"],
  ['token revoke ../users/1', 'must be a whole id'],
  ['token create ci x --methods=', 'must not be empty'],
  ['rule remove 3', "required option '--id"],
  ['rule edit --id 3 --host a.test --unset host', 'keep one'],
])('%s is refused before anything is opened', async (line, why) => {
  const cwd = scratchFolder('manage');
  const result = await runAntgate(line.split(' '), { cwd });
  expect(result).toEqual(refusal(why));
  expect(result.stderr).not.toContain('hush');
  expect(existsSync(join(cwd, 'antgate-data'))).toBe(false);
});

test('a server that is down is named', async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  const result = await runAntgate(['user', 'list', '--server', url], { env: UNKNOWN_TOKEN });
  expect(result).toEqual(refusal(`cannot reach ${url}: connect ECONNREFUSED`));
});

test.each([
  ['a redirect', 'user list', (response) => response.writeHead(302, { location: '/moved' }).end(), 'answered HTTP 302'],
  ['a page', 'export', (response) => response.end('<h1>Welcome</h1>'), 'something other than a policy'],
  ['a hang-up', 'shadow clear', (response) => response.destroy(), 'see whether the change was made'],
])('%s from some other server is an error', async (_, line, answer, why) => {
  let requests = 0;
  const other = createServer((_, response) => ++requests && answer(response)).listen(0, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  const env = { ...UNKNOWN_TOKEN, ANTGATE_SERVER: `http://127.0.0.1:${other.address().port}` };
  expect([await runAntgate(line.split(' '), { env }), requests]).toEqual([refusal(why), 1]);
});

describeWithPrograms('credentials for managing', { ...POSTGRES, 'script (Debian: bsdutils)': SCRIPT }, () => {
  const servers = useServers();
  let [server, onServer] = [null, null];
  beforeAll(async () => {
    server = await servers.serve({ args: ['--auth-prefix', '/_gate'], env: { ANTGATE_ADMIN_PASSWORD: PASSWORD } });
    onServer = ['--server', `${server.url}/_gate`];
  });
  const signIn = async (username, password) => (await server.send('/login', { json: { username, password } })).status;

  test('a password from a file signs in, and out again', async () => {
    const env = { ANTGATE_ADMIN_PASSWORD_FILE: scratchFile(`${PASSWORD}\n`) };
    expect((await runAntgate(['session', 'list', ...onServer], { env })).stdout).toContain('(this command)');
    expect(await server.sql('select id from antgate.session')).toEqual([]);
  });

  test.each([
    [{}, 'a server needs a credential'],
    [UNKNOWN_TOKEN, 'ANTGATE_TOKEN is refused'],
    [{ ANTGATE_TOKEN: 'agt_cut' }, 'not a whole antgate token'],
    [{ ANTGATE_ADMIN_PASSWORD: 'wrong' }, 'with ANTGATE_ADMIN_PASSWORD: the username or password is wrong'],
    [{ ANTGATE_ADMIN_USER: 'user', ANTGATE_ADMIN_PASSWORD: '123' }, 'ANTGATE_ADMIN'],
  ])('%j is refused', async (env, why) => {
    expect(await runAntgate(['user', 'list', ...onServer], { env })).toEqual(refusal(why));
  });

  test.each([{ ANTGATE_ADMIN_PASSWORD: PASSWORD }, UNKNOWN_TOKEN])(
    'a URL that lacks the prefix is named as the cause, with %j',
    async (env) => {
      expect(await runAntgate(['user', 'list', '--server', server.url], { env })).toEqual(refusal('--auth-prefix'));
    },
  );

  test.each([
    ['', 'no password was given'],
    ['long enough\nand more\n', 'one line of UTF-8'],
    [Buffer.from('café au lait', 'latin1'), 'one line of UTF-8'],
    ['short', 'at least 8 characters'],
  ])('the new password %j is refused', async (input, why) => {
    const env = { ANTGATE_ADMIN_PASSWORD: PASSWORD };
    expect(await runAntgate(['user', 'add', 'nobody', ...onServer], { env, input })).toEqual(refusal(why));
  });

  test.each([
    ['a slip', 'secret tree\r', 2, 401],
    ['Ctrl-C', 'secret\u0003', 2, 401],
    ['the same', 'secret twx\u007fo\r', 0, 200],
  ])('a terminal is asked for passwords and shows none; the second time, %s', async (_, again, code, status) => {
    const line = [process.execPath, MAIN, 'user', 'add', 'typed', ...onServer].map((word) => `'${word}'`).join(' ');
    const terminal = startProgram(SCRIPT, ['-qec', line, '/dev/null'], { stdio: 'pipe', env: environment({}) });
    const answers = { 'Password of antgate-admin': `${PASSWORD}\r`, 'New password': 'secret two\r', Again: again };
    for (const [prompt, keys] of Object.entries(answers)) {
      await terminal.until(() => terminal.stdout.includes(prompt), prompt);
      terminal.child.stdin.write(keys);
    }
    expect([await terminal.exited, await signIn('typed', 'secret two')]).toEqual([code, status]);
    expect(terminal.stdout).not.toContain('secret');
  });

  test('on a database, storing a call to a plugin needs that plugin, and listing it does not', async () => {
    const run = (...args) => runAntgate(['rule', ...args, '--database-url', server.databaseUrl]);
    const adding = ['add', '/{id}', '--access', '@ids.isEven(#id)'];
    const plugin = scratchFile('export const ids = { isEven: (id) => id % 2 === 0 };', 'plugin.mjs');
    expect(await run(...adding)).toEqual(refusal('@ids'));
    await run(...adding, '--plugin', plugin);
    expect((await run('list', '--search', 'isEven')).stdout).toMatch(/ACCESS\n.* @ids.isEven\(#id\)\n$/);
  });

  test('import --from can write to a server', async () => {
    const queries = {
      rules: `select '/moved/**' as pattern, 'ROLE_MOVED' as role`,
      roles: `select 'ROLE_MOVED' as name`,
      users: `select 'mover' as username`,
    };
    const flags = Object.entries(queries).flatMap(([name, query]) => [`--${name}-query`, query]);
    const env = { ANTGATE_ADMIN_PASSWORD: PASSWORD };
    const result = await runAntgate(['import', '--from', server.databaseUrl, ...flags, ...onServer], { env });
    expect(result.stdout, result.stderr).toContain('+ user mover\nImported');
    expect(await server.sql('select pattern from antgate.menu')).toEqual([{ pattern: '/moved/**' }]);
  });

  test('reset-admin lets the administrator back in, with a random or a given password', async () => {
    const reset = (options) => runAntgate(['reset-admin', '--database-url', server.databaseUrl], options);
    await server.sql(`update antgate.user set locked = true where username = 'antgate-admin'`);
    expect(await signIn('antgate-admin', (await reset()).stdout.trim())).toBe(200);
    await server.sql(`delete from antgate.user where username = 'antgate-admin'`);
    expect(await reset({ input: `${PASSWORD}\n` })).toMatchObject({ code: 0, stdout: '' });
    const env = { ANTGATE_ADMIN_PASSWORD: PASSWORD };
    expect((await runAntgate(['history', 'list', ...onServer], { env })).stdout).toMatch(
      /cli.* added user antgate-admin/,
    );
  });
});

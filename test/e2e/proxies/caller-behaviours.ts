import { expect, test } from 'vitest';
import { waitFor } from '../../support/programs.ts';
import { PAGE, withSession } from './stack.ts';

/** The identity headers that the app received, under any spelling, less the empty ones. */
function identityIn({ json }) {
  return Object.fromEntries(
    Object.entries(json.headers).filter(([name, value]) => /^(http.)?(x.auth|remote|x-antgate)./.test(name) && value),
  );
}

const USER = { 'x-auth-user': 'user', 'x-auth-roles': 'ROLE_USER' };

export function callerBehaviours(stack) {
  const send = (...args) => stack.proxy.send(...args);

  test('the database example is decided, and only allowed requests reach the app', async () => {
    const table = {};
    for (const name of ['admin', 'user', 'javaboy', 'anonymous']) {
      const options = name === 'anonymous' ? {} : withSession(await stack.proxy.signIn(name));
      const paths = ['/admin/hello', '/user/hello', '/guest/hello', '/hello'];
      table[name] = await Promise.all(paths.map(async (path) => (await send(path, options)).status));
    }
    expect(table).toEqual({
      admin: [200, 200, 200, 200],
      user: [403, 200, 200, 200],
      javaboy: [403, 403, 200, 200],
      anonymous: [401, 401, 401, 200],
    });
    expect(stack.app.requests).toHaveLength(10);
  });

  test('a signed-in user who lacks the role gets 403, which names no rule or role', async () => {
    const answer = await send('/admin/hello', withSession(stack.tokens.user, PAGE));
    expect([answer.status, answer.headers.location]).toEqual([403, undefined]);
    expect(JSON.stringify(answer)).not.toMatch(/ROLE_|\/admin\/\*/);
  });

  test.each([
    ['as they are spelt', { 'X-Auth-User': 'admin', 'X-Auth-Roles': 'ROLE_ADMIN' }],
    ['repeated', { 'x-auth-user': ['admin', 'root'], 'x-auth-roles': ['ROLE_ADMIN', 'ROLE_ROOT'] }],
    ['with underscores', { X_Auth_User: 'admin', 'x-auth_roles': 'ROLE_ADMIN', 'x_auth-user': 'admin' }],
    [
      'as other sidecars name them',
      { 'Remote-User': 'admin', 'Remote-Groups': 'admins', 'Remote-Email': 'a@b.example' },
    ],
    ['with an assertion', { 'X-Auth-Assertion': 'a.b.c', 'remote-name': 'Admin', Remote_User: 'admin' }],
    ['with dots', { 'X.Auth.User': 'admin', 'x-auth.assertion': 'a.b.c', 'x.auth_roles': 'R', 'Remote.User': 'admin' }],
    [
      'with any other punctuation',
      Object.fromEntries([..."!#$%&'*+^`|~"].map((mark) => [`Remote${mark}User`, 'admin'])),
    ],
    [
      'as Django reads them under ASGI',
      { 'Http-Remote-User': 'admin', 'Http-X-Auth-User': 'admin', http_remote_user: 'admin' },
    ],
    ['named in Connection', { 'x-auth-user': 'admin', connection: 'close, X-Auth-User, x-auth-roles' }],
  ])("a client's identity headers, %s, never reach the app", async (_, headers) => {
    expect(identityIn(await send('/hello', { headers }))).toEqual({});
    expect(identityIn(await send('/hello', withSession(stack.tokens.user, headers)))).toEqual(USER);
  });

  test('a new role, and then being disabled, count on the live session', async () => {
    const { name, token } = await stack.newUser(['ROLE_USER']);
    const status = async () => (await send('/admin/hello', withSession(token))).status;
    expect(await status()).toBe(403);
    await stack.antgate.sql(
      `insert into antgate.user_role (uid, rid)
       select u.id, r.id from antgate.user u, antgate.role r where u.username = $1 and r.name = 'ROLE_ADMIN'`,
      [name],
    );
    await expect.poll(status, { timeout: 30_000 }).toBe(200);
    await stack.antgate.sql('update antgate.user set enabled = false where username = $1', [name]);
    await expect.poll(status, { timeout: 30_000 }).toBe(401);
  });

  test("the app's own Authorization header is passed on, hides no cookie and bans nobody", async () => {
    const basic = `Basic ${btoa('user:for-the-app')}`;
    for (const authorization of [...Array(6).fill(basic), 'Bearer for-the-app']) {
      const { json } = await send('/user/hello', withSession(stack.tokens.user, { authorization }));
      expect(json.headers).toMatchObject({ ...USER, authorization });
    }
    expect((await send('/auth/login', { json: { username: 'user', password: '123' } })).status).toBe(200);
  });

  test('the session is found as a bearer token, and in a second Cookie line', async () => {
    const bearer = { authorization: `Bearer ${stack.tokens.user}` };
    const lines = ['host', 'app', 'cookie', 'theme=dark', 'cookie', `antgate_session=${stack.tokens.user}`];
    for (const headers of [bearer, lines]) expect(identityIn(await send('/user/hello', { headers }))).toEqual(USER);
  });

  test('a Cyrillic and Chinese name arrives percent-encoded', async () => {
    const { name, token } = await stack.newUser(['ROLE_USER'], 'Иван, 张三 ');
    expect(identityIn(await send('/user/hello', withSession(token)))['x-auth-user']).toBe(encodeURIComponent(name));
  });

  test('hundreds of roles are cut at a whole role with a warning, and the decision stands', async () => {
    const roles = Array.from({ length: 500 }, (_, index) => `ROLE_DEPARTMENT_${1000 + index}`);
    await stack.antgate.sql('insert into antgate.role (name) select unnest($1::text[]) on conflict do nothing', [
      roles,
    ]);
    const { name, token } = await stack.newUser([...roles, 'ROLE_USER']);
    const sent = identityIn(await send('/user/hello', withSession(token)))['x-auth-roles'].split(',');
    expect(sent.length).toBeGreaterThan(100);
    expect(sent.length).toBeLessThan(500);
    expect([...roles, 'ROLE_USER']).toEqual(expect.arrayContaining(sent));
    // The warning is written once a second at most.
    await waitFor(async () => {
      await send('/user/hello', withSession(token));
      return stack.antgate.logLines().some((line) => line.user === name && line.msg.includes('was cut'));
    }, 'the warning');
  });
}

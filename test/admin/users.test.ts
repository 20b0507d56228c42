import { beforeAll, describe, expect, test } from 'vitest';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';
import { serveAdministered, tomorrow } from './admin-client.ts';

const PASSWORD = 'a long password';

describeWithPrograms('users and accounts', POSTGRES, () => {
  const servers = useServers();
  let [antgate, admin] = [];
  beforeAll(async () => {
    antgate = await serveAdministered(servers, { args: ['--throttle-account', '3'] });
    admin = antgate.admin;
  });
  async function newUser(username) {
    const user = await admin.ok('POST /users', { username, password: PASSWORD, roles: ['ROLE_USER'] });
    return { ...user, client: await antgate.as(username, PASSWORD) };
  }
  const statusOf = async ({ token }) => (await antgate.check(token, '/user/x')).status;
  const signIn = async (username, password) => (await antgate.send('/login', { json: { username, password } })).status;

  test('a grant, a lock, a new password and a deletion count at once on a live session', async () => {
    const { id, client } = await newUser('ann');
    const after = (patch) => admin.ok(`PATCH /users/${id}`, patch).then(() => statusOf(client));
    expect(await after({})).toBe(200);
    expect(await after({ roles: [] })).toBe(403);
    expect(await after({ roles: ['ROLE_USER'], locked: true })).toBe(401);
    expect(await after({ locked: false })).toBe(200);
    expect(await after({ password: 'another password' })).toBe(401);
    const again = await antgate.as('ann', 'another password');
    await admin.ok(`DELETE /users/${id}`);
    expect(await statusOf(again)).toBe(401);
    expect(await admin.refusal(`GET /users/${id}`)).toBe('404 not_found');
  });

  test('a stale edit of a user gets 409, also after an edit in SQL; a sign-in makes none stale', async () => {
    const { id, version } = await newUser('bob');
    const edited = await admin.ok(`PATCH /users/${id}?version=${version}`, { roles: ['ROLE_GUEST'] });
    expect(await admin.refusal(`PATCH /users/${id}?version=${version}`, { roles: [] })).toBe('409 stale_version');
    await antgate.sql("update antgate.user set locked = true where username = 'bob'");
    expect(await admin.refusal(`DELETE /users/${id}?version=${edited.version}`)).toBe('409 stale_version');
    expect(await admin.ok(`GET /users/${id}`)).toMatchObject({ roles: ['ROLE_GUEST'], sessions: 1 });
  });

  test.each([
    [{ username: 'user', roles: ['ROLE_NEW'] }, '409 already_exists username'],
    [{ username: 'anonymousUser' }, '400 bad_name username'],
    [{ username: 'jwt:sso:ann' }, '400 bad_name username'],
    [{ username: 'x', password: 'short' }, '400 bad_request password'],
    [{ username: 'x', password: '密'.repeat(342) }, '400 bad_request password'],
    [{ username: 'x', roles: ['ROLE_NEW', ''] }, '400 bad_user roles[1]'],
    [{ username: 'x', enabled: 'no' }, '400 bad_request enabled'],
  ])('bad new user %# is refused, and changes nothing', async (body, refusal) => {
    const before = await antgate.lastChange();
    expect(await admin.refusal('POST /users', body)).toBe(refusal);
    expect(await antgate.lastChange()).toBe(before);
  });

  test.each(['<img src=x onerror=alert(1)', "'; drop table antgate.user; --", '__proto__', '../%2F?#\\', '江南 %_'])(
    'the name %s stays text',
    async (name) => {
      const query = encodeURIComponent(name);
      const user = await admin.ok('POST /users', { username: name, roles: [name] });
      const { rule } = await admin.ok('POST /rules', { pattern: '/named', roles: [name], label: name, position: 1 });
      const { token } = await admin.ok(`POST /users/${user.id}/tokens`, { name, expiresAt: tomorrow() });
      expect((await antgate.check(token, '/named')).json).toMatchObject({
        decision: 'allow',
        user: name,
        authorities: [name],
      });
      for (const filter of ['search', 'username', 'role']) {
        expect((await admin.ok(`GET /users?${filter}=${query}`)).items).toMatchObject([
          { username: name, roles: [name] },
        ]);
      }
      expect((await admin.ok(`GET /rules?search=${query}`)).items).toEqual([rule]);
      expect((await admin.ok(`GET /tokens?search=${query}`)).items).toMatchObject([{ name, username: name }]);
      expect((await admin.ok(`GET /history?entity=role&search=${query}`)).items).toMatchObject([{ subject: name }]);
      expect((await admin.ok('POST /import', await admin.ok('GET /export'))).changed).toBe(false);
    },
  );

  test('no answer holds a hash or a secret, but an export that asks', async () => {
    const { id, client } = await newUser('cyd');
    await antgate.addUser('plain', [], '{noop}plain-secret');
    const { token } = await client.ok('POST /account/tokens', { name: 'a', expiresAt: tomorrow() });
    await admin.ok(`PATCH /users/${id}`, { password: 'the second password' });
    const stored = await antgate.sql(`select substr(password, 7) as secret from antgate.user where length(password) > 12
      union select token_hash from antgate.session union select token_hash from antgate.api_token`);
    const secrets = [token, admin.token, PASSWORD, 'the second password', ...stored.map(({ secret }) => secret)];
    const reads = antgate.operations
      .filter(({ method }) => method === 'GET')
      .map(({ path }) => path.replace('{id}', id));
    const texts = [antgate.stdout, antgate.stderr, (await admin('POST /preview?lint=true', { settings: {} })).text];
    for (const path of [...reads, '/history?limit=10000', '/export?format=json'])
      texts.push((await admin(`GET ${path}`)).text);
    expect(secrets.filter((secret) => texts.some((text) => text.includes(secret)))).toEqual([]);
    expect(await admin.ok('GET /export?passwords=true')).toContain('{noop}plain-secret');
  });

  test("an administrator lists and ends anyone's sessions", async () => {
    const { id, client } = await newUser('dee');
    const [second, third] = [await antgate.as('dee', PASSWORD), await antgate.as('dee', PASSWORD)];
    const { items } = await admin.ok(`GET /sessions?userId=${id}`);
    expect(items).toMatchObject(Array(3).fill({ username: 'dee', ip: '127.0.0.1', current: false }));
    await admin.ok(`DELETE /sessions/${items[0].id}`);
    expect(await Promise.all([client, second, third].map(statusOf))).toEqual([200, 200, 401]);
    expect(await admin.ok(`DELETE /users/${id}/sessions`)).toEqual({ removed: 2 });
    expect(await Promise.all([client, second].map(statusOf))).toEqual([401, 401]);
    const isRecord = ({ msg, actor, path }) =>
      msg === 'admin write' && actor === 'antgate-admin' && path.endsWith(`/users/${id}/sessions`);
    await antgate.until(() => antgate.logLines().some(isRecord), 'the log says who ended them');
  });

  describe('an account', () => {
    test("shows and ends its own sessions, and nobody else's", async () => {
      const { client } = await newUser('eve');
      const [second, third] = [await antgate.as('eve', PASSWORD), await antgate.as('eve', PASSWORD)];
      expect(await client.ok('GET /account')).toMatchObject({ username: 'eve', administrator: false });
      const { items } = await client.ok('GET /account/sessions');
      expect(items.map(({ current }) => current)).toEqual([false, false, true]);
      const [theirs] = (await admin.ok('GET /account/sessions')).items;
      expect(await client.refusal(`DELETE /account/sessions/${theirs.id}`)).toBe('404 not_found');
      expect(await client.refusal(`GET /account/sessions?userId=${theirs.userId}`)).toBe('400 bad_request userId');
      await client.ok(`DELETE /account/sessions/${items[0].id}`);
      expect(await client.ok('DELETE /account/sessions')).toEqual({ removed: 1 });
      expect(await Promise.all([client, second, third].map(statusOf))).toEqual([200, 401, 401]);
    });

    test('a password change ends the other sessions', async () => {
      const { client } = await newUser('fay');
      const other = await antgate.as('fay', PASSWORD);
      const change = { currentPassword: PASSWORD, newPassword: 'a newer password' };
      expect(await client.ok('POST /account/password', change)).toEqual({ removed: 1 });
      expect([await statusOf(client), await statusOf(other)]).toEqual([200, 401]);
      expect([await signIn('fay', PASSWORD), await signIn('fay', change.newPassword)]).toEqual([401, 200]);
    });

    test('wrong passwords are throttled with sign-ins, until an administrator lifts that', async () => {
      const { client } = await newUser('gus');
      const change = (currentPassword) =>
        client.refusal('POST /account/password', { currentPassword, newPassword: 'a newer password' });
      for (let tries = 0; tries < 3; tries++) expect(await change('wrong')).toBe('403 wrong_password currentPassword');
      expect([await change(PASSWORD), await signIn('gus', PASSWORD)]).toEqual(['429 throttled', 429]);
      expect((await admin.ok('GET /throttles?search=gus')).items).toMatchObject([
        { address: '127.0.0.1', username: 'gus', failures: 3 },
      ]);
      expect(await admin.refusal('DELETE /throttles')).toBe('400 missing username');
      expect(await admin.refusal('DELETE /throttles?ip=localhost')).toBe('400 bad_address ip');
      await admin.ok('DELETE /throttles?username=gus');
      expect(await signIn('gus', PASSWORD)).toBe(200);
    });

    test('an IPv6 throttle is lifted by the network that the list shows', async () => {
      await antgate.send('/login', {
        json: { username: 'x', password: 'x' },
        headers: { 'x-forwarded-for': '2001:db8::7' },
      });
      const [{ address }] = (await admin.ok('GET /throttles?search=2001')).items;
      expect(await admin.ok(`DELETE /throttles?ip=${encodeURIComponent(address)}`)).toEqual({ removed: 2 });
    });
  });

  describe('the last administrator', () => {
    const hierarchy = ['ROLE_BOSS > ANTGATE_ADMIN'];
    let [boss, id, roleIds, beforeInheritance] = [];
    beforeAll(async () => {
      beforeInheritance = (await admin.ok('GET /settings')).revision;
      await admin.ok('POST /import', { ...DATABASE_EXAMPLE, hierarchy });
      ({ id } = await admin.ok('POST /users', { username: 'boss', password: PASSWORD, roles: ['ROLE_BOSS'] }));
      boss = await antgate.as('boss', PASSWORD);
      await boss.ok(`DELETE /users/${await antgate.idOf('antgate-admin')}`);
      // Holds the authority, but cannot sign in.
      await boss.ok('POST /users', { username: 'robot', roles: ['ANTGATE_ADMIN'] });
      await boss.ok('PUT /shadow', 'rules: []');
      roleIds = Object.fromEntries((await boss.ok('GET /roles')).items.map((role) => [role.name, role.id]));
    });

    test.each([
      ['deleted', () => [`DELETE /users/${id}`]],
      ['locked', () => [`PATCH /users/${id}`, { locked: true }]],
      ['disabled', () => [`PATCH /users/${id}`, { enabled: false }]],
      ['left with no password', () => [`PATCH /users/${id}`, { password: null }]],
      ['left without the role', () => [`PATCH /users/${id}`, { roles: ['ROLE_USER'] }]],
      ['undone by deleting the role', () => [`DELETE /roles/${roleIds.ROLE_BOSS}`]],
      ['undone by deleting the authority', () => [`DELETE /roles/${roleIds.ANTGATE_ADMIN}`]],
      ['undone by the hierarchy', () => ['PUT /hierarchy', { hierarchy: [] }]],
      ['undone by an import', () => ['POST /import', { rules: [] }]],
      ['deleted by an import', () => ['POST /import?deleteUsers=true', { hierarchy, rules: [] }]],
      ['undone by a rollback', () => ['POST /rollback', { to: beforeInheritance }]],
      ['undone by a promotion', () => ['POST /shadow/promote', {}]],
    ])('cannot be %s', async (_, request) => {
      const before = await antgate.lastChange();
      expect(await boss.refusal(...request())).toBe('409 last_administrator');
      expect(await antgate.lastChange()).toBe(before);
    });

    test('keeps the session that sets their own password', async () => {
      await boss.ok(`PATCH /users/${id}`, { password: 'a newer password' });
      expect((await boss.ok('GET /account')).administrator).toBe(true);
    });
  });
});

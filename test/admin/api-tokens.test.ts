import { beforeAll, expect, test } from 'vitest';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';
import { BASE, clientAs, serveAdministered, tomorrow } from './admin-client.ts';

describeWithPrograms('API tokens', POSTGRES, () => {
  const servers = useServers();
  let [antgate, replica, admin, user] = [];
  let count = 0;
  beforeAll(async () => {
    antgate = await serveAdministered(servers);
    replica = await servers.serve({ databaseUrl: antgate.databaseUrl, policy: null });
    admin = antgate.admin;
    user = await antgate.as('user');
  });
  const request = (extra = {}) => ({ name: `token ${++count}`, expiresAt: tomorrow(), ...extra });
  const create = (owner, extra = {}) => owner.ok('POST /account/tokens', request(extra));
  const statusOn = async (server, token) => (await server.check(token, '/user/x')).status;

  test('is shown once, stored hashed, and its use is recorded', async () => {
    const { token, ...listed } = await create(user);
    expect([token.slice(0, 4), listed.lastUsedAt]).toEqual(['agt_', null]);
    expect((await user.ok('GET /account/tokens')).items).toEqual([listed]);
    expect(JSON.stringify(await antgate.sql('select * from antgate.api_token'))).not.toContain(token);
    const headers = { authorization: `Bearer ${token}`, 'x-original-method': 'GET', 'x-original-uri': '/user/x' };
    const answer = await replica.send('/check/nginx', { headers });
    expect([answer.status, answer.headers['x-auth-user']]).toEqual([200, 'user']);
    await waitFor(async () => (await user.ok('GET /account/tokens')).items[0].lastUsedAt, 'the use is recorded');
  });

  test('a revocation counts at once here, and reaches a replica that has the token in memory', async () => {
    const { id, token } = await create(user);
    expect([await statusOn(antgate, token), await statusOn(replica, token)]).toEqual([200, 200]);
    expect(await (await antgate.as('javaboy')).refusal(`DELETE /account/tokens/${id}`)).toBe('404 not_found');
    await user.ok(`DELETE /account/tokens/${id}`);
    expect(await statusOn(antgate, token)).toBe(401);
    await waitFor(async () => (await statusOn(replica, token)) === 401, 'the replica refuses it');
  });

  test('ends at its expiry, though it is in memory', async () => {
    const { id, token } = await create(user);
    await antgate.sql("update antgate.api_token set expires_at = now() + interval '1 second' where id = $1", [id]);
    await waitFor(
      async () => (await antgate.check(token, '/user/x')).json.credential === 'the token has expired',
      'it expires',
    );
    expect((await admin.ok('GET /tokens')).items.find((each) => each.id === id).expired).toBe(true);
  });

  test("a service account's token has what the account has now", async () => {
    const { id } = await admin.ok('POST /users', { username: 'robot', roles: ['ROLE_USER'] });
    const created = await admin.ok(`POST /users/${id}/tokens`, request());
    const after = (patch) => admin.ok(`PATCH /users/${id}`, patch).then(() => statusOn(antgate, created.token));
    expect(await after({})).toBe(200);
    expect(await after({ roles: [] })).toBe(403);
    expect(await after({ roles: ['ROLE_USER'], enabled: false })).toBe(401);
    expect(await after({ enabled: true })).toBe(200);
    await admin.ok(`DELETE /tokens/${created.id}`);
    expect(await statusOn(antgate, created.token)).toBe(401);
  });

  test("an administrator cannot make a token in another person's name", async () => {
    expect(await admin.refusal(`POST /users/${await antgate.idOf('user')}/tokens`, request())).toBe(
      '409 not_a_service_account',
    );
    await admin.ok(`POST /users/${await antgate.idOf('antgate-admin')}/tokens`, request());
  });

  test.each([
    [{}, 'granted'],
    [{ method: 'HEAD' }, 'granted'],
    [{ method: 'POST' }, 'token_scope'],
    [{ host: 'example.org' }, 'token_scope'],
    [{ host: undefined }, 'token_scope'],
    [{ uri: '/user/other' }, 'token_scope'],
    [{ uri: '/user/reports/../other' }, 'rejected_uri'],
    [{ uri: '/admin/x' }, 'denied'],
  ])('with a scope, %j is %s', async (difference, reason) => {
    const scope = { methods: ['get'], hosts: ['*.example.com'], patterns: ['/user/reports/**', '/admin/**'] };
    const { token } = await create(user, { scope });
    expect((await antgate.check(token, '/user/reports/1', { host: 'a.example.com', ...difference })).json.reason).toBe(
      reason,
    );
  });

  test.each([
    [undefined, ['200', '200', '200']],
    [{ patterns: [`${BASE}/**`] }, ['200', '200', '200']],
    [{ patterns: [`${BASE}/**`], methods: ['GET'] }, ['200', '403 token_scope', '200']],
    [{ patterns: [`${BASE}/settings`, '/**'] }, ['200', '200', '403 token_scope']],
    [{ patterns: [`${BASE}/**`], hosts: ['example.com'] }, Array(3).fill('403 token_scope')],
    [{ patterns: ['/**'] }, Array(3).fill('403 token_scope')],
    [{ methods: ['GET'] }, Array(3).fill('403 token_scope')],
  ])("an administrator's token with the scope %j gets %j from the API", async (scope, expected) => {
    const client = clientAs(antgate, (await create(admin, { scope })).token);
    const answers = [
      client.refusal('GET /settings'),
      client.refusal('PATCH /settings', {}),
      client.refusal('GET /account'),
    ];
    expect(await Promise.all(answers)).toEqual(expected);
  });

  test('cannot create a token or set a password, by any route', async () => {
    const client = clientAs(antgate, (await create(admin)).token);
    const { id } = await client.ok('POST /users', { username: 'service' });
    const userId = await antgate.idOf('user');
    const before = await antgate.lastChange();
    const password = 'a long password';
    const fileWith = (username) => ({ rules: [], users: [{ username, password: `{noop}${password}` }] });
    for (const [line, body] of [
      ['POST /account/tokens', request()],
      [`POST /users/${id}/tokens`, request()],
      ['POST /account/password', { currentPassword: password, newPassword: password }],
      ['POST /users', { username: 'new', password }],
      [`PATCH /users/${id}`, { password }],
      [`PATCH /users/${userId}`, { password: null }],
      ['POST /import', fileWith('new')],
      ['POST /import', fileWith('service')],
      ['POST /import?resetPasswords=true', fileWith('user')],
    ]) {
      expect(await client.refusal(line, body), line).toBe('403 token_not_allowed');
    }
    expect(await antgate.lastChange()).toBe(before);
    // Its passwords are left as they are stored, so a pipeline can import this file.
    await client.ok('POST /import', DATABASE_EXAMPLE);
  });

  test.each([
    [{ name: 'token 1' }, '409 already_exists name'],
    [{ name: '' }, '400 bad_token name'],
    [{ expiresAt: undefined }, '400 bad_request expiresAt'],
    [{ expiresAt: '2001-01-01T00:00:00Z' }, '400 bad_token expiresAt'],
    [{ expiresAt: '2101-01-01T00:00:00' }, '400 bad_token expiresAt'],
    [{ expiresAt: '2101-02-31T00:00:00Z' }, '400 bad_token expiresAt'],
    [{ expiresAt: '9999-12-31T23:59:59-12:00' }, '400 bad_token expiresAt'],
    [{ scope: { pattern: ['/a'] } }, '400 bad_request scope.pattern'],
    [{ scope: { patterns: [] } }, '400 bad_token scope.patterns'],
    [{ scope: { patterns: ['a'] } }, '400 bad_token scope.patterns'],
    [{ scope: { methods: ['P*'] } }, '400 bad_token scope.methods'],
    [{ scope: { hosts: ['https://a'] } }, '400 bad_token scope.hosts'],
  ])('%j is refused as %s', async (extra, refusal) => {
    expect(await user.refusal('POST /account/tokens', request(extra))).toBe(refusal);
  });

  test.each([
    ['methods', Array(21_000).fill(''), 'limited to 100 entries'],
    ['methods', Array(100).fill('A'.repeat(600)), '16 KiB of text'],
    ['patterns', Array(100).fill(`/${'a'.repeat(200)}`), '16 KiB of text'],
  ])('a scope with too much in its %s is refused for that', async (key, list, why) => {
    const { status, json } = await user('POST /account/tokens', request({ scope: { [key]: list } }));
    expect([status, json.error.field, json.error.message]).toEqual([400, `scope.${key}`, expect.stringContaining(why)]);
  });

  test('a user has at most 100, however many are asked for at once', async () => {
    await antgate.sql(`insert into antgate.api_token (token_hash, uid, name, expires_at)
      select n, id, n, 'infinity' from antgate.user, generate_series(1, 98) n where username = 'javaboy'`);
    const owner = await antgate.as('javaboy');
    const answers = await Promise.all([1, 2, 3, 4].map(() => owner.refusal('POST /account/tokens', request())));
    expect(answers.sort()).toEqual(['201', '201', '409 too_many_tokens', '409 too_many_tokens']);
  });
});

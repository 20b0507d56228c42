import { beforeAll, expect, test } from 'vitest';
import { createToken, hashToken } from '../../src/identity/opaque-token.ts';
import { scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

const PLUGIN = `export const orders = {
  async even(id) { if (id === 'fault') throw new Error('secret'); return id % 2 === 0; },
}`;
const POLICY = {
  version: 1,
  rules: [
    { pattern: '/public', access: 'permitAll' },
    { pattern: '/admin/**', roles: ['ROLE_ADMIN'] },
    { pattern: '/docs/**', methods: ['DELETE'], roles: ['ROLE_ADMIN'] },
    { pattern: '/shop', host: 'shop.example.com', access: 'denyAll' },
    { pattern: '/office', access: "hasIpAddress('10.0.0.0/8')" },
    { pattern: '/search', access: "request.getParameter('q') == 'a&b'" },
    { pattern: '/orders/{id}', access: '@orders.even(#id)' },
    { pattern: '/**', roles: ['ROLE_USER'] },
  ],
  users: [
    { username: 'ann', password: '{noop}123', roles: ['ROLE_USER'] },
    { username: 'boss', password: '{noop}123', roles: ['ROLE_USER', 'ROLE_ADMIN'] },
  ],
};
const pairs = (...texts) => texts.map((text) => text.split(' ')).map(([method, uri]) => ({ method, uri }));

describeWithPrograms('/auth/me/access', POSTGRES, () => {
  const servers = useServers();
  let [antgate, tokens] = [];
  beforeAll(async () => {
    const args = ['--plugin', scratchFile(PLUGIN, 'plugin.mjs'), '--decision-log', 'all'];
    antgate = await servers.serve({ policy: POLICY, args });
    tokens = { ann: await antgate.signIn('ann'), boss: await antgate.signIn('boss'), nobody: undefined };
  });

  const headersOf = (token) => (token ? { authorization: `Bearer ${token}` } : {});
  const post = (requests, headers = {}) => antgate.send('/auth/me/access', { json: { requests }, headers });
  const get = (requests, headers = {}) =>
    antgate.send(`/auth/me/access?${new URLSearchParams(requests.flatMap(Object.entries))}`, { headers });
  const allowed = async (answer) => (await answer).json.access.map((entry) => entry.allowed);

  const MENU = pairs(
    'GET /public',
    'GET /docs/江',
    'DELETE /docs/1',
    'GET /admin/x',
    'GET /ADMIN/x',
    'GET /a/../public',
  );

  test.each([
    ['nobody', [true, false, false, false, false, false]],
    ['ann', [true, true, false, false, false, false]],
    ['boss', [true, true, true, true, true, false]],
  ])('tells %s what /check would, and nothing of the rules', async (who, expected) => {
    const access = MENU.map((pair, index) => ({ ...pair, allowed: expected[index] }));
    for (const ask of [get, post]) {
      const { status, json, headers } = await ask(MENU, headersOf(tokens[who]));
      expect([status, json, headers['cache-control']]).toEqual([200, { access }, 'no-store']);
    }
    const checks = await Promise.all(MENU.map(({ method, uri }) => antgate.check(tokens[who], uri, { method })));
    expect(checks.map(({ status }) => status === 200)).toEqual(expected);
  });

  test('takes the cookie, and follows a revocation', async () => {
    await antgate.addUser('temp', ['ROLE_USER']);
    const headers = { cookie: `antgate_session=${await antgate.signIn('temp')}` };
    expect(await allowed(get(pairs('GET /x'), headers))).toEqual([true]);
    await antgate.sql("update antgate.user set locked = true where username = 'temp'");
    await waitFor(async () => !(await allowed(get(pairs('GET /x'), headers)))[0], 'the lock counts');
  });

  test('reads queries and waits for plugins, whose errors stay private', async () => {
    const asked = pairs(
      'GET /search?q=a%26b',
      'GET /search?q=a',
      'GET /orders/2',
      'GET /orders/3',
      'GET /orders/fault',
    );
    const answer = await get(asked);
    expect(await allowed(answer)).toEqual([true, false, true, false, false]);
    expect(answer.text).not.toContain('secret');
  });

  test("judges by the visitor's host and address, unless a pair names a host", async () => {
    const asked = [...pairs('GET /shop', 'GET /office'), { method: 'GET', uri: '/shop', host: 'example.com' }];
    const from = (host, ip) => ({ ...headersOf(tokens.ann), 'x-forwarded-host': host, 'x-forwarded-for': ip });
    expect(await allowed(post(asked, from('shop.example.com', '10.1.2.3')))).toEqual([false, true, true]);
    expect(await allowed(post(asked, from('example.com', '10.1.2.3, 192.0.2.1')))).toEqual([true, false, true]);
  });

  test("keeps to an API token's scope", async () => {
    const token = createToken('token');
    await antgate.sql(
      `insert into antgate.api_token (token_hash, uid, name, scope, expires_at)
       select $1, id, 'reader', $2, now() + interval '1 day' from antgate.user where username = 'boss'`,
      [hashToken(token), { methods: ['GET'], hosts: ['example.com'], patterns: ['/docs/**'] }],
    );
    const asked = [
      ...pairs('GET /docs/1', 'DELETE /docs/1', 'GET /admin/x', 'GET /public'),
      { method: 'GET', uri: '/docs/1', host: 'other.example.com' },
    ];
    const answer = post(asked, { ...headersOf(token), host: 'example.com' });
    expect(await allowed(answer)).toEqual([true, false, false, false, false]);
  });

  test('leaves no decision in the log', async () => {
    await post(pairs('GET /only-asked'));
    await antgate.check(undefined, '/really-checked');
    await waitFor(() => antgate.stdout.includes('/really-checked'), 'the later check is logged');
    expect(antgate.stdout + antgate.stderr).not.toContain('/only-asked');
  });

  test.each([
    ['GET', get],
    ['POST', post],
  ])('by %s answers 200 pairs, and names the limit at 201', async (_method, ask) => {
    const many = (count) => pairs(...Array(count).fill('GET /public'));
    expect(await allowed(ask(many(200)))).toEqual(Array(200).fill(true));
    expect(await ask(many(201))).toMatchObject({ status: 400, text: expect.stringContaining('200') });
  });

  test.each([
    ['no pairs', () => get([]), 400, 'pairs of method and uri'],
    ['a URI without its method', () => get([{ uri: '/a' }, ...pairs('GET /b')]), 400, 'pairs of method and uri'],
    ['an unescaped &', () => antgate.send('/auth/me/access?method=GET&uri=/a?x=1&y=2'), 400, 'escaped'],
    ['a method in lower case', () => post(pairs('GET /a', 'get /b')), 400, 'pair 2 must be an upper-case'],
    ['a missing URI', () => post([{ method: 'GET' }]), 400, 'requests.0.uri is required'],
    ['an address of its own choosing', () => post([{ method: 'GET', uri: '/', ip: '10.0.0.1' }]), 400, 'not a known'],
    ['no body', () => antgate.send('/auth/me/access', { method: 'POST' }), 400, 'the body must be a JSON object'],
    ['a large body', () => post(pairs(`GET /${'a'.repeat(70_000)}`)), 413, '64 KiB'],
  ])('refuses %s', async (_name, ask, status, message) => {
    expect(await ask()).toMatchObject({ status, json: { error: { message: expect.stringContaining(message) } } });
  });
});

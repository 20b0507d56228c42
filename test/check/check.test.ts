import { connect } from 'node:net';
import { beforeAll, describe, expect, test } from 'vitest';
import { DATABASE_EXAMPLE } from '../support/database-example.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

const policy = {
  ...DATABASE_EXAMPLE,
  rules: [
    ...DATABASE_EXAMPLE.rules,
    { pattern: '/中/**', roles: ['ROLE_ADMIN'] },
    { pattern: '/office', access: "hasIpAddress('203.0.113.0/24')" },
    { pattern: '/shop', host: 'shop.test', roles: ['ROLE_USER'] },
  ],
};

describeWithPrograms('checks over HTTP', POSTGRES, () => {
  const servers = useServers({ log_statement: 'all' });
  let [antgate, user, admin] = [];
  beforeAll(async () => {
    antgate = await servers.serve({ policy, args: ['--trusted-proxies', '127.0.0.1,10.0.0.0/8'] });
    [user, admin] = [await antgate.signIn('user'), await antgate.signIn('admin')];
  });
  const nginx = (uri, headers = {}) =>
    antgate.send('/check/nginx', { headers: { 'x-original-method': 'GET', 'x-original-uri': uri, ...headers } });
  const raw = async (text) => (await connect(antgate.port, '127.0.0.1').end(text).toArray()).join('');

  describe('/check', () => {
    test('gives the same trace from a body, a query and headers', async () => {
      const headers = { authorization: `Bearer ${user}` };
      const answers = await Promise.all([
        antgate.check(user, '/admin/x'),
        antgate.send('/check?method=GET&uri=/admin/x', { headers }),
        antgate.send('/check', { headers: { ...headers, 'x-original-method': 'GET', 'x-original-uri': '/admin/x' } }),
      ]);
      for (const { status, json } of answers) {
        expect(status).toBe(403);
        expect(json).toMatchObject({
          decision: 'deny',
          reason: 'denied',
          user: 'user',
          rule: { position: 1, pattern: '/admin/**' },
        });
        expect(json.votes[0]).toEqual({ voter: 'role', vote: 'deny', detail: 'needs ROLE_ADMIN' });
      }
    });

    test('an allow names the caller in headers, which are empty for an anonymous one', async () => {
      expect((await antgate.check(admin, '/hello')).headers).toMatchObject({
        'x-auth-user': 'admin',
        'x-auth-roles': 'ROLE_ADMIN,ROLE_USER',
      });
      expect((await antgate.check(undefined, '/hello')).headers).toMatchObject({
        'x-auth-user': '',
        'x-auth-roles': '',
      });
    });

    test('the credential is the first of the body, our bearer token and the cookie', async () => {
      const who = async (token, headers) =>
        (await antgate.send('/check', { json: { token, method: 'GET', uri: '/' }, headers })).json.user;
      const cookie = `theme=dark; antgate_session=${admin}`;
      const unknown = `ags_${'A'.repeat(43)}`;
      expect(await who(user, { authorization: `Bearer ${admin}`, cookie })).toBe('user');
      expect(await who(undefined, { authorization: `bearer ${user}`, cookie })).toBe('user');
      expect(await who(undefined, { authorization: 'Bearer the-apps-own', cookie })).toBe('admin');
      expect(await who(undefined, { authorization: 'Basic YTpi', cookie })).toBe('admin');
      expect(await who(undefined, { cookie: `antgate_session=${unknown}; ${cookie}` })).toBe('admin');
      expect(await who(undefined, { authorization: `Bearer ${unknown}`, cookie })).toBe(null);
      expect(await who('nonsense\0', { cookie })).toBe(null);
      expect(await who(undefined, { cookie: `not_antgate_session=${admin}; antgate_session=%zz` })).toBe(null);
    });

    test("never takes its own peer's address for the client's", async () => {
      expect((await antgate.check(user, '/office', { ip: '203.0.113.9' })).json).toMatchObject({
        decision: 'allow',
        ip: '203.0.113.9',
      });
      expect((await antgate.check(user, '/office')).json).toMatchObject({ reason: 'evaluation_error', ip: null });
      const forged = { headers: { 'x-forwarded-for': '203.0.113.9' }, localAddress: '127.0.0.2' };
      expect((await antgate.send('/check?method=GET&uri=/office', forged)).json.ip).toBe(null);
    });

    const json = { 'content-type': 'application/json' };
    test.each([
      ['/check', { json: { method: 'GET' } }, 400, 'uri is required'],
      ['/check', { json: { method: 'GET', uri: ['/a'] } }, 400, 'uri must be text'],
      ['/check', { json: { method: 'GET', uri: '/', token: 5 } }, 400, 'token must be text or null'],
      ['/check', { json: { method: 'GET', uri: '/', hots: 'a' } }, 400, 'did you mean "host"'],
      ['/check', { json: { method: 'GET', uri: '/', ip: '1.2.3' } }, 400, 'ip must be'],
      ['/check', { json: [] }, 400, 'must be a JSON object'],
      ['/check', { method: 'POST' }, 400, 'must be a JSON object'],
      ['/check', { body: '{"token":"secret" x', headers: json }, 400, 'not valid JSON in UTF-8 at position 18'],
      ['/check', { body: Buffer.from('{"method":"GET","uri":"/\xff"}', 'latin1'), headers: json }, 400, 'UTF-8'],
      ['/check', { body: 'a=b', headers: { 'content-type': 'text/plain' } }, 415, 'application/json'],
      ['/check', { json: { method: 'GET', uri: 'x'.repeat(70_000) } }, 413, '64 KiB'],
      ['/check', {}, 400, 'give method and uri'],
      ['/check?method=GET&uri=/a&uri=/b', {}, 400, '/check/nginx'],
      ['/check', { method: 'POST', headers: { 'x-original-uri': '/b' } }, 400, 'use POST with a body, or GET'],
      ['/check?method=GET&uri=/a', { headers: { 'x-original-uri': '/b' } }, 400, 'more than once'],
      ['/check?uri=/a', { json: { method: 'GET', uri: '/b' } }, 400, 'more than once'],
      ['/check', { headers: { 'x-original-method': 'GET', 'x-original-uri': ['/a', '/b'] } }, 400, 'more than once'],
      ['/check?method=GET&uri=/a', { headers: { 'x-forwarded-uri': '/b' } }, 400, '/check/forward'],
      ['/check?method=GET&uri=/a', { headers: { 'x-original-url': '/b' } }, 400, '/check/nginx'],
      ['/check', { headers: { big: 'x'.repeat(100_000) } }, 431, '96 KiB'],
      ['/%zz', {}, 400, 'not a valid url'],
      ['/nowhere', {}, 404, 'no GET route'],
    ])('refuses bad input %#', async (path, options, status, cause) => {
      const answer = await antgate.send(path, options);
      expect([answer.status, answer.json.error]).toEqual([
        status,
        expect.objectContaining({ message: expect.stringContaining(cause) }),
      ]);
    });
  });

  describe('proxy routes', () => {
    test('nginx is answered with no body, and a length that says so', async () => {
      const cookie = `antgate_session=${user}`;
      const answers = [
        await nginx('/user/x', { cookie }),
        await nginx('/admin/x', { cookie }),
        await nginx('/user/x'),
        await nginx('/a/../b'),
      ];
      expect(answers.map(({ status, headers }) => [status, headers['content-length']])).toEqual([
        [200, '0'],
        [403, '0'],
        [401, '0'],
        [403, '0'],
      ]);
    });

    test('raw UTF-8 in a header is the same path as its escapes, and other bytes are refused', async () => {
      expect((await nginx(Buffer.from('/中/x').toString('latin1'))).status).toBe(401);
      expect((await nginx('/\xff')).status).toBe(403);
    });

    test.each([
      ['203.0.113.9', 200],
      ['203.0.113.9:4711, 10.1.1.1', 200],
      ['::ffff:203.0.113.9', 200],
      ['203.0.113.9, 198.51.100.1', 401],
      ['203.0.113.9, unknown', 401],
      ['', 401],
    ])('X-Forwarded-For %j gives %i', async (list, status) => {
      expect((await nginx('/office', { 'x-forwarded-for': list })).status).toBe(status);
    });

    test("nginx's own Host is not the client's", async () => {
      const cookie = `antgate_session=${user}`;
      expect((await nginx('/shop', { cookie, 'x-forwarded-host': 'shop.test' })).status).toBe(200);
      expect((await nginx('/shop', { cookie, host: 'shop.test' })).status).toBe(403);
    });

    test.each([
      ['/check/nginx', { 'x-original-method': 'GET', 'x-forwarded-uri': '/hello' }, 'x-original-uri is missing'],
      ['/check/nginx', { 'x-original-method': 'GET', 'x-original-uri': ['/hello', '/admin'] }, 'is repeated'],
      ['/check/forward', { 'x-original-method': 'GET', 'x-forwarded-uri': '/hello' }, 'x-forwarded-method is missing'],
      ['/check/envoy', {}, 'set path_prefix'],
    ])('%s with %j is denied, and the log names the setting', async (path, headers, advice) => {
      expect((await antgate.send(path, { headers })).status).toBe(403);
      await waitFor(() => antgate.stdout.includes(advice), advice);
    });

    test.each([
      ['PROPFIND', '/hello', {}, 200],
      ['POST', '/hello', { 'content-type': 'application/json', 'content-length': '5' }, 200],
      ['PUT', '/hello', { expect: 'a-pony' }, 200],
      ['GET', '/hello', { connection: 'upgrade', upgrade: 'websocket' }, 200],
      ['GET', '/%zz', {}, 403],
      ['OPTIONS', '*', {}, 403],
      ['GET', '/../../healthz', {}, 403],
      ['DELETE', '/admin/x', {}, 401],
    ])("Envoy's %s %s with %j is answered %i at once", async (method, uri, headers, status) => {
      expect((await antgate.send(`/check/envoy${uri}`, { method, headers })).status).toBe(status);
    });

    test('what is not a request that Node can read is a 4xx, never a dropped connection', async () => {
      expect(await raw('CONNECT /check/envoy/x HTTP/1.1\r\nHost: a\r\n\r\n')).toMatch(/^HTTP\/1.1 403/);
      expect(await raw('BREW /check/envoy/x HTTP/1.1\r\nHost: a\r\n\r\n')).toMatch(/^HTTP\/1.1 400/);
    });

    test("thousands of a client's headers do not push out the proxy's own", async () => {
      const filler = Object.fromEntries(Array.from({ length: 3000 }, (_, index) => [`h${index}`, 'x']));
      const headers = { ...filler, 'x-forwarded-method': 'GET', 'x-forwarded-uri': '/hello' };
      expect((await antgate.send('/check/forward', { headers })).status).toBe(200);
    });
  });

  test('a warm check runs no query', async () => {
    const statements = async () => {
      const marker = `marker ${Math.random()}`;
      await antgate.sql(`select '${marker}'`);
      await waitFor(() => servers.postgres.program.stderr.includes(marker), 'the log');
      const lines = servers.postgres.program.stderr
        .split('\n')
        .filter((line) => /LOG: +(statement|execute)/.test(line));
      // The change feed's poll and heartbeat run whether or not there are checks.
      return (
        lines.filter((line) => !/marker|listen antgate_change|: *$/.test(line)).length +
        (servers.postgres.program.stderr.match(/antgate\.session/g)?.length ?? 0)
      );
    };
    const cookie = `antgate_session=${await antgate.signIn('user')}`;
    const cold = await statements();
    await nginx('/user/x', { cookie });
    const warm = await statements();
    expect(warm).toBeGreaterThan(cold);
    for (let round = 0; round < 100; round++)
      await Promise.all([nginx(`/user/${round}`, { cookie }), nginx(`/admin/${round}`, { cookie })]);
    expect(await statements()).toBe(warm);
  });

  test('the log has denials with their ids, and neither queries nor secrets', async () => {
    const traceId = '4bf92f3577b34da6a3ce929d0e0e4736';
    const headers = {
      cookie: `antgate_session=${user}`,
      'x-forwarded-for': '198.51.100.7',
      traceparent: `00-${traceId}-00f067aa0ba902b7-01`,
    };
    await nginx('/user/allowed-one', headers);
    await nginx('/admin/"x?key=hush', { ...headers, 'x-request-id': 'r-1' });
    const line = await waitFor(() => antgate.logLines().find(({ requestId }) => requestId === 'r-1'), 'the line');
    expect(line).toMatchObject({
      msg: 'decision',
      decision: 'deny',
      reason: 'denied',
      adapter: 'nginx',
      user: 'user',
      method: 'GET',
      path: '/admin/"x',
      hadQuery: true,
      ip: '198.51.100.7',
      rule: { position: 1 },
      revision: expect.any(Number),
      traceId,
    });
    for (const absent of ['allowed-one', 'hush', user, admin]) expect(antgate.stdout).not.toContain(absent);
  });

  test('metrics count decisions under labels that hold no path or name', async () => {
    const count = async () => {
      const { text } = await antgate.send('/metrics');
      expect(text).not.toMatch(/\/admin|"user"/);
      return Number(
        /^antgate_decisions_total\{decision="deny",reason="denied",adapter="nginx"\} (\d+)$/m.exec(text)?.[1] ?? 0,
      );
    };
    const before = await count();
    await nginx('/admin/x');
    expect(await count()).toBe(before + 1);
  });

  test('/auth/me/access says which requests the caller may make, and no more', async () => {
    const headers = { authorization: `Bearer ${user}` };
    const requests = [
      { method: 'GET', uri: '/user/a' },
      { method: 'DELETE', uri: '/admin/b' },
      { method: 'GET', uri: '/user/../x' },
    ];
    const expected = { access: requests.map((request, index) => ({ ...request, allowed: index === 0 })) };
    const query = requests.map((request) => new URLSearchParams(request)).join('&');
    expect((await antgate.send(`/auth/me/access?${query}`, { headers })).json).toEqual(expected);
    expect((await antgate.send('/auth/me/access', { headers, json: { requests } })).json).toEqual(expected);
    expect(
      (await antgate.send('/auth/me/access?method=GET&uri=/hello&method=GET&uri=/user/a')).json.access,
    ).toMatchObject([{ allowed: true }, { allowed: false }]);
    for (const bad of ['', 'method=GET', 'method=GET&uri=/a?b&c=d', 'method=GET&uri=/a&'.repeat(201)]) {
      expect((await antgate.send(`/auth/me/access?${bad}`, { headers })).status).toBe(400);
    }
  });
});

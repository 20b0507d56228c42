import { createLocalJWKSet, jwtVerify } from 'jose';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { describeWithPrograms } from '../../support/needs.ts';
import { POSTGRES } from '../../support/postgres.ts';
import { startSampleApp } from '../../support/sample-app.ts';
import { useServers } from '../../support/served.ts';
import { PROXIES, serveForProxies, withSession } from './stack.ts';

const FORGED = {
  'remote-user': 'admin',
  'remote-groups': 'ROLE_ADMIN',
  'remote-email': 'admin@example.com',
  'remote-name': 'Admin',
  'x-auth-assertion': 'a.b.c',
};

/** Those of the above that reached the app with a value, read as UTF-8. */
const toldTo = ({ json }) =>
  Object.fromEntries(
    Object.keys(FORGED).flatMap((name) =>
      json.headers[name] ? [[name, Buffer.from(json.headers[name], 'latin1').toString()]] : [],
    ),
  );

describeWithPrograms('with --remote-headers and --assertion, through', POSTGRES, () => {
  const servers = useServers();
  const [proxies, tokens] = [{}, {}];
  let [antgate, app] = [];
  beforeAll(async () => {
    app = await startSampleApp();
    antgate = await serveForProxies(servers, ['--remote-headers', '--assertion'], {
      ANTGATE_SECRET_KEY: 'k'.repeat(32),
    });
    const roles = Array.from({ length: 500 }, (_, index) => `ROLE_部门_${1000 + index}`);
    await antgate.sql('insert into antgate.role (name) select unnest($1::text[])', [roles]);
    await antgate.addUser('张三@example.com', ['ROLE_USER']);
    await antgate.addUser('many', [...roles, 'ROLE_USER']);
    await antgate.sql(`update antgate.user set email = 'zhang@example.com', display_name = 'Zhāng Sān {host} $host à'
      where username like '%@example.com'`);
    for (const name of ['张三@example.com', 'many', 'user']) tokens[name] = await antgate.signIn(name);
  });
  afterAll(() => Promise.all([app, ...Object.values(proxies)].map((server) => server?.stop())));

  for (const [name, { programs, start }] of Object.entries(PROXIES)) {
    describeWithPrograms(name, programs, () => {
      beforeAll(async () => {
        proxies[name] = await start({ antgate, app });
      });
      const seen = async (user, headers = FORGED) =>
        toldTo(await proxies[name].send('/hello', user ? withSession(tokens[user], headers) : { headers }));

      test('the app is told in plain UTF-8, and can verify the assertion with the published keys', async () => {
        const { 'x-auth-assertion': assertion, ...plain } = await seen('张三@example.com', {
          ...FORGED,
          host: 'Shop.example.com:8080',
        });
        const [sub, email, displayName] = ['张三@example.com', 'zhang@example.com', 'Zhāng Sān {host} $host à'];
        expect(plain).toEqual({
          'remote-user': sub,
          'remote-groups': 'ROLE_USER',
          'remote-email': email,
          'remote-name': displayName,
        });
        const keys = createLocalJWKSet((await proxies[name].send('/auth/jwks.json')).json);
        const { payload } = await jwtVerify(assertion, keys, { issuer: 'antgate', audience: 'shop.example.com' });
        expect(payload).toMatchObject({ sub, email, name: displayName, roles: ['ROLE_USER'] });
      });

      test("a client's own headers neither fill what antgate leaves empty, nor drop what it sets", async () => {
        expect(await seen(null)).toEqual({});
        const told = await seen('user', { ...FORGED, connection: 'close, Remote-User, X-Auth-Assertion' });
        expect(told).toEqual({
          'remote-user': 'user',
          'remote-groups': 'ROLE_USER',
          'x-auth-assertion': expect.stringMatching(/^ey/),
        });
      });

      test('a caller with hundreds of roles gets through', async () =>
        expect((await seen('many'))['remote-user']).toBe('many'));
    });
  }

  test('every proxy at once, a response may stream for longer than 15 s', async () => {
    const answers = Object.values(proxies).map((proxy) => proxy.send('/user/stream?17', withSession(tokens.user)));
    for (const { text } of await Promise.all(answers)) expect(text).toBe('.'.repeat(17));
  });
});

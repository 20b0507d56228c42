import { beforeAll, expect, test } from 'vitest';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

const policy = {
  version: 1,
  rules: [
    { pattern: '/**', host: 'staff.test', roles: ['ROLE_ADMIN'] },
    { pattern: '/admin/**', roles: ['ROLE_ADMIN'] },
    { pattern: '/**', methods: ['GET'], access: 'permitAll' },
  ],
};

/** What each proxy sends for a request, the route that reads it, and what the log should tell its operator. */
const PROXIES = {
  nginx: {
    headers: (method, uri) => ({ 'x-original-method': method, 'x-original-uri': uri, 'x-forwarded-host': 'www.test' }),
    route: '/check/nginx',
    advice: 'nginx must call /check/nginx',
  },
  Caddy: {
    headers: (method, uri) => ({
      'x-forwarded-method': method,
      'x-forwarded-uri': uri,
      'x-forwarded-host': 'www.test',
    }),
    route: '/check/forward',
    advice: 'must call /check/forward',
  },
  'ingress-nginx': {
    headers: (method, uri) => ({ 'x-original-method': method, 'x-original-url': `http://www.test${uri}` }),
    advice: 'have it call /check/nginx, with an auth-snippet',
  },
  'NGINX Gateway Fabric': { headers: (method, path) => ({ method, path }), advice: 'NGINX Gateway Fabric' },
};
const ROUTES = ['/check/nginx', '/check/forward', '/check/envoy', '/check/envoy/'];

describeWithPrograms("a proxy that calls another's route", POSTGRES, () => {
  const servers = useServers();
  let antgate = null;
  beforeAll(async () => {
    antgate = await servers.serve({ policy });
  });
  const statusOf = async (route, headers) => (await antgate.send(route, { headers })).status;

  const mistakes = Object.keys(PROXIES).flatMap((name) =>
    ROUTES.filter((route) => route !== PROXIES[name].route).map((route) => [name, route]),
  );
  test.each(mistakes)('%s at %s is denied, and the log says what to do', async (name, route) => {
    const { headers, advice } = PROXIES[name];
    const logged = antgate.stdout.length;
    expect(await statusOf(route, headers('GET', '/admin/x'))).toBe(403);
    await waitFor(() => antgate.stdout.slice(logged).includes(advice), advice);
    expect(await statusOf(route, headers('DELETE', '/'))).toBe(403);
  });

  test("Caddy at Envoy's route is denied when it adds the client's query", async () => {
    expect(await statusOf('/check/envoy/?a=b', PROXIES.Caddy.headers('GET', '/admin/x?a=b'))).toBe(403);
  });

  test.each([
    ['http://www.test/admin/x', '/public', 'www.test', 403],
    ['HTTPS://www.test/admin/x', '/public', 'www.test', 403],
    ['http://www.test/public?a', '/public', 'www.test', 403],
    ['http://www.test/admin/../public', '/public', 'www.test', 403],
    ['http://www.test?/admin/x', '/', 'www.test', 403],
    ['http:///admin/x', '/public', 'www.test', 403],
    ['http://staff.test/public', '/public', 'www.test', 403],
    ['http:///public', '/public', 'www.test', 403],
    [['/public', 'http://www.test/admin/x'], '/public', 'www.test', 403],
    ['http://www.test/public?a=b,%20c', '/public?a=b,%20c', 'www.test', 200],
    ['https://WWW.test.:8443/public', '/public', 'www.test', 200],
    ['http://www.test/admin/x', '/admin/x', 'www.test', 401],
    ['/before/a/rewrite', '/public', 'www.test', 200],
  ])('X-Original-URL %j beside the URI %s on %s gives %i', async (url, uri, host, status) => {
    const told = { 'x-original-url': url, 'x-forwarded-host': host };
    expect([
      await statusOf('/check/nginx', { ...PROXIES.nginx.headers('GET', uri), ...told }),
      await statusOf('/check/forward', { ...PROXIES.Caddy.headers('GET', uri), ...told }),
      await statusOf(`/check/envoy${uri}`, { 'x-original-url': url, host }),
    ]).toEqual([status, status, status]);
  });

  test("a client's own method does not stand in for the one that comes with X-Original-URL", async () => {
    const told = { 'x-original-url': 'http://www.test/public', 'x-forwarded-host': 'www.test' };
    const forged = { 'x-forwarded-method': 'GET', 'x-forwarded-uri': '/public', ...told };
    expect(await statusOf('/check/forward', { ...forged, 'x-original-method': 'GET' })).toBe(200);
    expect(await statusOf('/check/forward', { ...forged, 'x-original-method': 'DELETE' })).toBe(403);
  });

  test('a host that only X-Original-URL names does not dodge its rules', async () => {
    const headers = { 'x-original-method': 'GET', 'x-original-uri': '/x', 'x-original-url': 'http://staff.test/x' };
    expect([401, 403]).toContain(await statusOf('/check/nginx', headers));
  });

  test.each(['Caddy', 'ingress-nginx', 'NGINX Gateway Fabric'])('%s at /check is told what to do', async (name) => {
    const headers = { ...PROXIES[name].headers('GET', '/admin/x'), ...PROXIES.nginx.headers('GET', '/public') };
    const { status, json } = await antgate.send('/check', { headers });
    expect([status, json.error.message]).toEqual([400, expect.stringContaining(PROXIES[name].advice)]);
  });
});

import { CADDY, startCaddy } from '../../support/caddy.ts';
import { DATABASE_EXAMPLE } from '../../support/database-example.ts';
import { ENVOY, startEnvoy } from '../../support/envoy.ts';
import { NGINX, startNginx } from '../../support/nginx.ts';
import { freePort } from '../../support/programs.ts';
import { startTraefik, TRAEFIK } from '../../support/traefik.ts';

const envoy = (mode, more = {}) => ({
  adapter: mode === 'http' ? 'envoy' : 'grpc',
  programs: ENVOY,
  start: (servers) => startEnvoy({ ...servers, mode, replacements: { ...more, ...servers.replacements } }),
});

export const PROXIES = {
  nginx: { adapter: 'nginx', programs: NGINX, start: startNginx },
  Caddy: { adapter: 'forward', programs: CADDY, start: startCaddy },
  Traefik: { adapter: 'forward', programs: TRAEFIK, start: startTraefik },
  'Envoy over HTTP': envoy('http'),
  'Envoy over gRPC': envoy('grpc'),
  'Envoy over gRPC with headers as a map': envoy('grpc', { 'encode_raw_headers: true': 'encode_raw_headers: false' }),
};

export const PAGE = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' };

/** The proxies are at 127.0.0.1, so clients from these loopback addresses are not trusted. */
export const OFFICE = '127.0.0.2';
export const STREET = '127.0.0.3';

const ANYONE = ['IS_AUTHENTICATED_ANONYMOUSLY'];

const POLICY = {
  ...DATABASE_EXAMPLE,
  settings: { unmatched: 'allow', allowPreflight: true },
  rules: [
    ...DATABASE_EXAMPLE.rules,
    { pattern: '/文档/**', roles: ['ROLE_ADMIN'] },
    { pattern: '/office/**', access: `hasIpAddress('${OFFICE}')` },
    { pattern: '/stable/**', access: "request.getHeader('X-Channel') != 'beta'" },
    { pattern: '/wiki/**', methods: ['GET', 'PROPFIND'], roles: ANYONE },
    { pattern: '/wiki/**', roles: ['ROLE_ADMIN'] },
    { pattern: '/reports/**', host: 'staff.example.net', roles: ['ROLE_ADMIN'] },
  ],
};

/** An antgate that every proxy can ask. */
export async function serveForProxies(servers, args = [], env = {}) {
  const grpcPort = await freePort();
  const antgate = await servers.serve({
    policy: POLICY,
    env,
    args: ['--grpc-port', String(grpcPort), '--trusted-proxies', '127.0.0.1', ...args],
  });
  return Object.assign(antgate, { grpcPort });
}

/** Request options for a caller with a session, and any further headers. */
export const withSession = (token, headers = {}) => ({ headers: { cookie: `antgate_session=${token}`, ...headers } });

export const basic = (name, password) => `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`;

export const linkIn = (page, label) => new RegExp(`href="([^"]*)">${label}<`).exec(page)?.[1].replaceAll('&#38;', '&');

export const referenceIn = (page) => /<code>([0-9a-f-]{13})<\/code>/.exec(page)[1];

export async function apiTokenOf(antgate, username) {
  const headers = { authorization: `Bearer ${await antgate.signIn(username)}` };
  return (
    await antgate.send('/auth/api/v1/account/tokens', {
      headers,
      json: { name: 'test', expiresAt: new Date(Date.now() + 86_400_000).toISOString() },
    })
  ).json.token;
}

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratchFile } from '../../support/antgate.ts';
import { describeWithPrograms } from '../../support/needs.ts';
import { POSTGRES } from '../../support/postgres.ts';
import { findProgram, scratchFolder } from '../../support/programs.ts';
import { useServers } from '../../support/served.ts';
import { AUDIENCE, startProvider } from './provider.ts';

const CERTIFIED = ['id.outside.test', 'id.inside.test'];
const NO_PROXIES = { https_proxy: '', HTTPS_PROXY: '', http_proxy: '', HTTP_PROXY: '' };

/** Every name is loopback, so that nothing leaves this machine even when the proxy is passed by. */
const ALL_NAMES_ARE_LOCAL = `
  import dns from 'node:dns';
  const { lookup } = dns;
  dns.lookup = (_name, ...rest) => lookup('127.0.0.1', ...rest);`;

describeWithPrograms("an issuer's keys behind a proxy", { ...POSTGRES, openssl: findProgram('openssl') }, () => {
  const servers = useServers();
  let [provider, site, proxy, certificate, tunnels] = [];
  const portOf = (server) => server.address().port;

  beforeAll(async () => {
    provider = await startProvider();
    const cwd = scratchFolder('tls');
    const names = `subjectAltName=${CERTIFIED.map((name) => `DNS:${name}`)}`;
    const command = `req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext ${names} -keyout key -out cert`;
    execFileSync('openssl', command.split(' '), { cwd, stdio: 'ignore' });
    certificate = join(cwd, 'cert');
    const keys = await (await fetch(provider.jwksUrl)).json();
    site = createSecureServer(
      { key: readFileSync(join(cwd, 'key')), cert: readFileSync(certificate) },
      (request, response) => {
        const issuer = `https://${request.headers.host}`;
        response.end(JSON.stringify(request.url === '/jwks' ? keys : { issuer, jwks_uri: `${issuer}/jwks` }));
      },
    );
    proxy = createServer().on('connect', (request, client) => {
      client.on('error', () => {});
      if (request.headers['proxy-authorization'] !== `Basic ${btoa('ann:hush@1')}`) {
        client.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
        return;
      }
      tunnels.add(request.url.split(':')[0]);
      client.write('HTTP/1.1 200 Connection Established\r\n\r\n');
      client.pipe(connect(portOf(site), '127.0.0.1').on('error', () => {})).pipe(client);
    });
    for (const server of [site, proxy]) await once(server.listen(0, '127.0.0.1'), 'listening');
  });
  afterAll(async () => {
    for (const server of [site, proxy]) server.close().closeAllConnections();
    await provider.stop();
  });

  /** Gives the status of a token from each of four issuers. */
  async function serveWith(variables) {
    tunnels = new Set();
    const urls = [...CERTIFIED, 'id.uncertified.test'].map((host) => `https://${host}:${portOf(site)}`);
    const issuers = [...urls, provider.issuer].map((issuer, n) => ({ name: `i${n}`, issuer, audience: AUDIENCE }));
    const NODE_OPTIONS = `--import=${pathToFileURL(scratchFile(ALL_NAMES_ARE_LOCAL, 'local-names.mjs'))}`;
    const antgate = await servers.serve({
      args: ['--jwt-issuers', scratchFile({ issuers })],
      env: {
        ...NO_PROXIES,
        no_proxy: undefined,
        NO_PROXY: '',
        NODE_OPTIONS,
        NODE_EXTRA_CA_CERTS: certificate,
        ...variables,
      },
    });
    const statuses = [];
    for (const { issuer } of issuers) {
      const headers = { authorization: `Bearer ${await provider.sign({ iss: issuer })}` };
      statuses.push((await antgate.send('/auth/me', { headers })).status);
    }
    return { antgate, statuses };
  }

  test.each([
    ['HTTPS_PROXY', 'http://', 'NO_PROXY'],
    ['https_proxy', '', 'no_proxy'],
  ])(
    'come through %s, with the certificate checked, but for loopback and exempt hosts',
    async (name, scheme, exempt) => {
      const { antgate, statuses } = await serveWith({
        [name]: `${scheme}ann:hush%401@127.0.0.1:${portOf(proxy)}`,
        [exempt]: 'other.test, inside.test',
      });
      expect(statuses).toEqual([200, 200, 503, 200]);
      expect([...tunnels].sort()).toEqual(['id.outside.test', 'id.uncertified.test']);
      expect(antgate.stderr).not.toContain('Warning');
    },
  );

  test.each([
    ['refuses', 'http', '407'],
    ['is of another kind', 'socks5', 'HTTPS_PROXY must be an http or https URL'],
  ])('are not fetched past a proxy that %s, and the log says why without its password', async (_, scheme, cause) => {
    const { antgate, statuses } = await serveWith({ HTTPS_PROXY: `${scheme}://ann:hush@127.0.0.1:${portOf(proxy)}` });
    expect(statuses).toEqual([503, 503, 503, 200]);
    await antgate.until(() => antgate.logLines().some((line) => line.cause?.includes(cause)), 'the cause is logged');
    expect(antgate.stdout + antgate.stderr).not.toContain('hush');
  });
});

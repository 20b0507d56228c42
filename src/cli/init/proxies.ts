import { readFileSync } from 'node:fs';
import type { Addresses, ProxyName } from './options.ts';

export interface ProxySetUp {
  /** Of deploy/. The first is the main one. */
  readonly files: readonly [string, ...string[]];
  readonly usesGrpc?: boolean;
  /** What stands in those files in place of each example address. */
  replacements(addresses: Addresses): Readonly<Record<string, string>>;
  /** Both run in the site's folder. `check` is absent when the proxy cannot check a file without serving it. */
  readonly start: readonly string[];
  readonly check?: readonly string[];
}

const NGINX = ['-p', '.', '-c', 'nginx.conf', '-e', 'stderr'];
const CADDY = ['--config', 'Caddyfile', '--adapter', 'caddyfile'];
const ENVOY = ['-c', 'envoy-grpc.yaml', '--disable-hot-restart', '--log-level', 'warn'];

const upstreams = ({ antgatePort, appHost, appPort }: Addresses) => ({
  '127.0.0.1:9180': `127.0.0.1:${antgatePort}`,
  '127.0.0.1:3000': `${appHost}:${appPort}`,
});

export const PROXIES: Readonly<Record<ProxyName, ProxySetUp>> = {
  nginx: {
    files: ['nginx.conf', 'antgate-http.conf', 'antgate-server.conf', 'antgate-protect.conf'],
    replacements: (at) => ({ ...upstreams(at), 'listen 8080;': `listen 127.0.0.1:${at.proxyPort};` }),
    start: [...NGINX, '-g', 'daemon off;'],
    check: [...NGINX, '-t'],
  },
  caddy: {
    files: ['Caddyfile', 'antgate.caddy'],
    replacements: (at) => ({
      ...upstreams(at),
      ':8080 {\n': `{\n\tadmin off\n}\n\n:${at.proxyPort} {\n\tbind 127.0.0.1\n`,
    }),
    start: ['run', ...CADDY],
    check: ['validate', ...CADDY],
  },
  envoy: {
    files: ['envoy-grpc.yaml'],
    usesGrpc: true,
    replacements: (at) => ({
      '0.0.0.0, port_value: 8080': `127.0.0.1, port_value: ${at.proxyPort}`,
      '127.0.0.1, port_value: 3000': `"${at.appHost.replace(/[[\]]/g, '')}", port_value: ${at.appPort}`,
      'port_value: 9180': `port_value: ${at.antgatePort}`,
      'port_value: 9181': `port_value: ${at.grpcPort}`,
    }),
    start: ENVOY,
    check: [...ENVOY, '--mode', 'validate'],
  },
  traefik: {
    files: ['traefik.yaml', 'routes.yaml'],
    replacements: (at) => ({ ...upstreams(at), '":8080"': `"127.0.0.1:${at.proxyPort}"` }),
    start: ['--configFile=traefik.yaml'],
  },
};

/** The shipped files, which the tests run, with this site's addresses. */
export function proxyFiles(name: ProxyName, addresses: Addresses): Record<string, string> {
  const { files, replacements } = PROXIES[name];
  const changes = replacements(addresses);
  // In one pass, as one address may be another's example.
  const examples = new RegExp(
    Object.keys(changes)
      .map((text) => text.replace(/[.{]/g, '\\$&'))
      .join('|'),
    'g',
  );
  const heading = `# ${name} listens on this machine only. To admit others, change the address beside ${addresses.proxyPort}, and add TLS.\n`;
  return Object.fromEntries(
    files.map((file, index) => {
      const shipped = readFileSync(new URL(`../../../deploy/${name}/${file}`, import.meta.url), 'utf8');
      const text = shipped.replaceAll('\r\n', '\n').replace(examples, (found) => changes[found] as string);
      // The first line of a main file names the example's ports.
      return [file, index === 0 ? text.replace(/^#.*\n/, heading) : text];
    }),
  );
}

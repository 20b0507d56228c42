import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { copyDeployed, startProxy } from './deployed.ts';
import { findProgram, freePort } from './programs.ts';

const caddy = findProgram('caddy');

export const CADDY = { 'Caddy (Debian: caddy)': caddy };

const LOOPBACK_ONLY = `{
	admin off
	auto_https off
	default_bind 127.0.0.1
}
import Caddyfile
`;

/** Runs deploy/caddy. */
export async function startCaddy({ antgate, app, from = undefined }) {
  const port = await freePort();
  const folder = copyDeployed('caddy', { ':8080': `:${port}` }, from);
  writeFileSync(join(folder, 'main.caddy'), LOOPBACK_ONLY);
  const env = {
    ANTGATE_UPSTREAM: `127.0.0.1:${antgate.port}`,
    APP_UPSTREAM: `127.0.0.1:${app.port}`,
    XDG_CONFIG_HOME: folder,
    XDG_DATA_HOME: folder,
  };
  return startProxy(caddy, ['run', '--adapter', 'caddyfile', '--config', 'main.caddy'], { folder, port, env });
}

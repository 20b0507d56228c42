import { copyDeployed, startProxy } from './deployed.ts';
import { findProgram, freePort } from './programs.ts';

const nginx = findProgram('nginx');

export const NGINX = { 'nginx (Debian: nginx-light)': nginx };

/**
 * Runs deploy/nginx. `antgate` is a server or a list of them and `app` a server: anything with a `port`.
 * `replacements` are further changes to the files' text. Stop it with SIGTERM, or its workers stay.
 */
export async function startNginx({ antgate, app, port = undefined, replacements = {}, from = undefined }) {
  port ??= await freePort();
  const upstream = (server) => `server 127.0.0.1:${server.port} max_fails=0;`;
  const folder = copyDeployed(
    'nginx',
    {
      'listen 8080;': `listen 127.0.0.1:${port};`,
      [upstream({ port: 9180 })]: [antgate].flat().map(upstream).join('\n'),
      '127.0.0.1:3000': `127.0.0.1:${app.port}`,
      ...replacements,
    },
    from,
  );
  const args = ['-p', folder, '-c', 'nginx.conf', '-g', 'daemon off;'];
  return startProxy(nginx, args, { folder, port });
}

import { clientFor } from './antgate.ts';
import { copyDeployed, startProxy } from './deployed.ts';
import { findProgram, freePort } from './programs.ts';

const traefik = findProgram('traefik');

export const TRAEFIK = { 'Traefik (.ci/install-traefik)': traefik };

/** Runs deploy/traefik. */
export async function startTraefik({ antgate, app, from = undefined }) {
  const port = await freePort();
  const folder = copyDeployed(
    'traefik',
    {
      '":8080"': `"127.0.0.1:${port}"`,
      '127.0.0.1:9180': `127.0.0.1:${antgate.port}`,
      '127.0.0.1:3000': `127.0.0.1:${app.port}`,
    },
    from,
  );
  // It listens before it has read its routes, and answers 404 until then.
  const ready = async () => (await clientFor(port).send('/auth/login')).status !== 404;
  return startProxy(traefik, ['--configFile=traefik.yaml'], { folder, port, ready });
}

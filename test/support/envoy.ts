import { join } from 'node:path';
import { copyDeployed, startProxy } from './deployed.ts';
import { CACHE, findProgram, freePort } from './programs.ts';

const envoy = findProgram('envoy', [join(CACHE, 'envoy/bin')]);

export const ENVOY = { 'Envoy (.ci/install-envoy)': envoy };

/** Runs deploy/envoy. `mode` is `http` or `grpc`; for the latter, `antgate` has a `grpcPort`. */
export async function startEnvoy({ mode, antgate, app, replacements = {}, from = undefined }) {
  const port = await freePort();
  const folder = copyDeployed(
    'envoy',
    {
      '0.0.0.0, port_value: 8080': `127.0.0.1, port_value: ${port}`,
      'port_value: 9180': `port_value: ${antgate.port}`,
      'port_value: 9181': `port_value: ${antgate.grpcPort}`,
      'port_value: 3000': `port_value: ${app.port}`,
      ...replacements,
    },
    from,
  );
  const args = ['-c', `envoy-${mode}.yaml`, '--concurrency', '1', '--disable-hot-restart', '--log-level', 'warn'];
  return startProxy(envoy, args, { folder, port });
}

import { createServer } from 'node:net';
import { isLoopbackHost } from '../../base/address.ts';
import { AntgateError } from '../../base/errors.ts';
import type { Addresses, InitOptions } from './options.ts';

const PORTS_TO_TRY = 100;

/** A port that was given stands, even if it is in use just now. */
export async function chooseAddresses({ app, port, antgatePort }: InitOptions, withGrpc: boolean): Promise<Addresses> {
  const appPort = Number(app.port || 80);
  const given = [isLoopbackHost(app.hostname) ? appPort : undefined, port, antgatePort].filter(
    (one) => one !== undefined,
  );
  const taken = new Set(given);
  if (taken.size < given.length)
    throw new AntgateError('bad_usage', '--app, --port and --antgate-port must each have a port of its own');
  const freeFrom = async (first: number): Promise<number> => {
    for (let next = first; next < Math.min(first + PORTS_TO_TRY, 2 ** 16); next++) {
      if (taken.has(next) || !(await isFree(next))) continue;
      taken.add(next);
      return next;
    }
    throw new AntgateError('bad_usage', `found no free port from ${first}; give --port and --antgate-port`);
  };
  const [proxyPort, ownPort] = [port ?? (await freeFrom(8080)), antgatePort ?? (await freeFrom(9180))];
  const grpcPort = withGrpc ? await freeFrom(ownPort + 1) : null;
  return { proxyPort, antgatePort: ownPort, grpcPort, appHost: app.hostname, appPort };
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

import type { AddressInfo } from 'node:net';
import { AntgateError, messageOf } from '../../base/errors.ts';
import type { GrpcServer } from '../../check/grpc/grpc-server.ts';
import type { Replica } from './assemble.ts';
import type { ServeOptions } from './options.ts';

export interface Listening {
  readonly url: string;
  readonly grpcPort: number | undefined;
  drain(): Promise<unknown>;
}

/** gRPC first, so that a ready `/readyz` speaks for both. */
export async function listen(
  { app, http, answers, readiness }: Replica,
  { host, port, grpcPort }: ServeOptions,
): Promise<Listening> {
  const name = host.includes(':') ? `[${host}]` : host;
  let grpc: GrpcServer | undefined;
  if (grpcPort !== undefined) {
    const { startGrpcServer } = await import('../../check/grpc/grpc-server.ts');
    grpc = await startGrpcServer(`${name}:${grpcPort}`, answers, readiness).catch(
      refuse(`${name}:${grpcPort}`, '--grpc-port'),
    );
  }
  await app.listen({ host, port }).catch(refuse(`${name}:${port}`, '--port'));
  return {
    url: `http://${name}:${(http.server.address() as AddressInfo).port}`,
    grpcPort: grpc?.port,
    drain: () => Promise.all([http.drain(), grpc?.drain()]),
  };
}

function refuse(address: string, flag: string): (error: unknown) => never {
  return (error) => {
    const cause = messageOf(error);
    const why = cause.includes('EADDRINUSE') ? `the port is already in use; choose another with ${flag}` : cause;
    throw new AntgateError('cannot_listen', `cannot listen on ${address}: ${why}`);
  };
}

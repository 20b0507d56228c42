import { Server, ServerCredentials, type ServerUnaryCall, type sendUnaryData } from '@grpc/grpc-js';
import type { ProxyAnswers } from '../proxy-answers.ts';
import type { Readiness } from '../readiness.ts';
import { checkResponseOf, readCheckRequest } from './ext-authz.ts';
import { AUTHORIZATION_SERVICE, addHealthService } from './health.ts';
import { type CheckRequest, type Decoded, decoder, encoder } from './messages.ts';

export interface GrpcServer {
  readonly port: number;
  drain(): Promise<void>;
}

const DRAIN_MS = 10_000;

const OPTIONS = {
  // Well past Envoy's 60 KiB of headers, as the library answers a larger message with an error and not a denial.
  'grpc.max_receive_message_length': 16 * 1024 * 1024,
  'grpc.max_concurrent_streams': 1024,
  'grpc.max_connection_idle_ms': 5 * 60_000,
  'grpc.keepalive_time_ms': 30_000,
  'grpc.keepalive_timeout_ms': 10_000,
  'grpc.enable_channelz': 0,
};

/** `address` is `host:port`. */
export async function startGrpcServer(
  address: string,
  answers: ProxyAnswers,
  readiness: Readiness,
): Promise<GrpcServer> {
  function check({ request }: ServerUnaryCall<Decoded<CheckRequest>, object>, respond: sendUnaryData<object>): void {
    const answer = answers.answer('grpc', readCheckRequest(request));
    if (answer instanceof Promise) void answer.then((settled) => respond(null, checkResponseOf(settled)));
    else respond(null, checkResponseOf(answer));
  }

  const server = new Server(OPTIONS);
  server.register(
    `/${AUTHORIZATION_SERVICE}/Check`,
    check,
    encoder('CheckResponse'),
    decoder<CheckRequest>('CheckRequest'),
    'unary',
  );
  addHealthService(server, readiness);
  const port = await new Promise<number>((resolve, reject) => {
    server.bindAsync(address, ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    );
  });
  return {
    port,
    async drain() {
      const deadline = setTimeout(() => server.forceShutdown(), DRAIN_MS);
      await new Promise((resolve) => server.tryShutdown(resolve));
      clearTimeout(deadline);
    },
  };
}

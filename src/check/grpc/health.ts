import {
  status as GrpcStatus,
  type Server,
  type ServerUnaryCall,
  type ServerWritableStream,
  type sendUnaryData,
} from '@grpc/grpc-js';
import type { Readiness } from '../readiness.ts';
import { type Decoded, decoder, encoder } from './messages.ts';

export const AUTHORIZATION_SERVICE = 'envoy.service.auth.v3.Authorization';

type HealthRequest = Decoded<{ readonly service: string }>;

const SERVING = 1;
const NOT_SERVING = 2;
const SERVICE_UNKNOWN = 3;
const WATCH_MS = 200;

/** The standard health service, which says what `/readyz` does. */
export function addHealthService(server: Server, readiness: Readiness): void {
  const statusFor = (request: HealthRequest): number => {
    if (request === 'malformed' || !['', AUTHORIZATION_SERVICE].includes(request.service)) return SERVICE_UNKNOWN;
    return readiness.isReady ? SERVING : NOT_SERVING;
  };

  function check({ request }: ServerUnaryCall<HealthRequest, object>, answer: sendUnaryData<object>): void {
    const status = statusFor(request);
    if (status === SERVICE_UNKNOWN) answer({ code: GrpcStatus.NOT_FOUND, details: 'unknown service' });
    else answer(null, { status });
  }

  function watch(call: ServerWritableStream<HealthRequest, object>): void {
    let last = statusFor(call.request);
    call.write({ status: last });
    const timer = setInterval(() => {
      const status = statusFor(call.request);
      if (status !== last) call.write({ status });
      last = status;
      // An open stream would hold up the shutdown.
      if (readiness.stopping) call.end();
      if (readiness.stopping || call.cancelled) clearInterval(timer);
    }, WATCH_MS);
  }

  const [encode, decode] = [encoder('HealthCheckResponse'), decoder<HealthRequest>('HealthCheckRequest')];
  server.register('/grpc.health.v1.Health/Check', check, encode, decode, 'unary');
  server.register('/grpc.health.v1.Health/Watch', watch, encode, decode, 'serverStream');
}

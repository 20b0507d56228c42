import { status as GrpcStatus } from '@grpc/grpc-js';
import { escapeHighBytes } from '../../http/headers.ts';
import type { Misconfigured, ProxyCall } from '../proxied-request.ts';
import type { ProxyAnswer } from '../proxy-answer.ts';
import type { Bytes, CheckRequest, Decoded, HeaderValue } from './messages.ts';

const ADVICE = "--grpc-port is for Envoy's HTTP filter envoy.filters.http.ext_authz, with transport_api_version V3";

/** Only this code decides for Envoy, and the default, 0, allows. */
const CODES: Readonly<Record<ProxyAnswer['status'], GrpcStatus>> = {
  200: GrpcStatus.OK,
  302: GrpcStatus.UNAUTHENTICATED,
  401: GrpcStatus.UNAUTHENTICATED,
  403: GrpcStatus.PERMISSION_DENIED,
  503: GrpcStatus.UNAVAILABLE,
};

export function readCheckRequest(message: Decoded<CheckRequest>): ProxyCall | Misconfigured {
  if (message === 'malformed') return { misconfigured: `the gRPC message is malformed; ${ADVICE}` };
  const http = message.attributes?.request?.http;
  if (!http?.method || http.path.length === 0)
    return { misconfigured: `the gRPC message has no method or path; ${ADVICE}` };

  const headers = http.headerMap?.headers.length ? http.headerMap.headers : http.headers;
  const header = (name: string): string | undefined => headerIn(headers, name);
  const peer = message.attributes?.source?.address?.socketAddress?.address;
  const forwardedFor = header('x-forwarded-for');
  return {
    method: http.method,
    uri: escapeHighBytes(latin1(http.path)),
    host: http.host,
    scheme: header('x-forwarded-proto') ?? http.scheme,
    forwardedFor: forwardedFor && peer ? `${forwardedFor},${peer}` : forwardedFor || peer || undefined,
    header,
  };
}

export function checkResponseOf({ status, headers, remove, body }: ProxyAnswer): object {
  const options = [];
  for (let at = 0; at < headers.length; at += 2) {
    // Some versions of Envoy append to a client's forged header unless told not to.
    options.push({
      header: { key: headers[at], value: textOf(headers[at + 1] as string) },
      append: { value: false },
      keepEmptyValue: true,
    });
  }
  const code = { code: CODES[status] };
  return status === 200
    ? { status: code, okResponse: { headers: options, headersToRemove: remove } }
    : { status: code, deniedResponse: { status: { code: status }, headers: options, body } };
}

/** Envoy refuses an answer that is not UTF-8, so any other bytes of a cookie become U+FFFD. */
function textOf(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
}

/** Joins repeats as Node does, so that a rule sees the same value over HTTP and gRPC. */
function headerIn(headers: readonly HeaderValue[], name: string): string | undefined {
  let joined: string | undefined;
  for (const { key, value, rawValue } of headers) {
    if (key !== name) continue;
    const text = latin1(rawValue.length > 0 ? rawValue : value);
    joined = joined === undefined ? text : `${joined}${name === 'cookie' ? '; ' : ', '}${text}`;
  }
  return joined;
}

function latin1(bytes: Bytes): string {
  return Buffer.isBuffer(bytes) ? bytes.toString('latin1') : '';
}

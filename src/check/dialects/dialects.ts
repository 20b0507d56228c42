import type { IncomingMessage } from 'node:http';
import { headerReader, isRepeated } from '../../http/headers.ts';
import type { Adapter } from '../gate.ts';
import { escapeHighBytes, type Misconfigured, type ProxyCall } from '../proxied-request.ts';
import { adviceFor, contradictionOfUrl, fixedPathCaller } from './other-proxies.ts';

/** Each dialect judges by its own proxy's headers, since a client can forge all the rest. Those can only refuse. */
export interface HttpDialect {
  readonly adapter: Adapter;
  read(message: IncomingMessage): ProxyCall | Misconfigured;
}

const ENVOY_PREFIX = '/check/envoy';

const NGINX: HttpDialect = {
  adapter: 'nginx',
  read: fromHeaders(
    'nginx',
    'x-original-method',
    'x-original-uri',
    'the auth_request location needs "proxy_set_header X-Original-Method $request_method" and "proxy_set_header X-Original-URI $request_uri"',
  ),
};

const FORWARD: HttpDialect = {
  adapter: 'forward',
  read: fromHeaders(
    'forward',
    'x-forwarded-method',
    'x-forwarded-uri',
    "/check/forward is for Caddy's forward_auth and Traefik's forwardAuth, which set X-Forwarded-Method and X-Forwarded-Uri; nginx uses /check/nginx",
  ),
};

const ENVOY: HttpDialect = {
  adapter: 'envoy',
  read(message) {
    const uri = (message.url as string).slice(ENVOY_PREFIX.length);
    if (uri === '') {
      const advice = adviceFor(message, 'envoy') ?? 'set path_prefix, not path_override';
      return { misconfigured: `no URI follows ${ENVOY_PREFIX}; ${advice}` };
    }
    const method = message.method as string;
    return fixedPathCaller(message, method, uri) ?? callOf(message, method, uri, message.headers.host);
  },
};

const WRONG_PREFIX: HttpDialect = {
  adapter: 'envoy',
  read: () => ({
    misconfigured: `nothing may follow /check/nginx or /check/forward; Envoy's path_prefix is ${ENVOY_PREFIX}`,
  }),
};

export function dialectOf(url: string): HttpDialect | null {
  if (url === '/check/nginx' || url.startsWith('/check/nginx?')) return NGINX;
  if (url === '/check/forward' || url.startsWith('/check/forward?')) return FORWARD;
  if (url.startsWith(ENVOY_PREFIX)) return ENVOY;
  return url.startsWith('/check/nginx/') || url.startsWith('/check/forward/') ? WRONG_PREFIX : null;
}

function fromHeaders(adapter: Adapter, methodHeader: string, uriHeader: string, advice: string): HttpDialect['read'] {
  return (message) => {
    const method = message.headers[methodHeader] as string | undefined;
    const uri = message.headers[uriHeader] as string | undefined;
    if (!method || !uri) {
      const missing = method ? uriHeader : methodHeader;
      return { misconfigured: `the header ${missing} is missing; ${adviceFor(message, adapter) ?? advice}` };
    }
    if (isRepeated(message, methodHeader) || isRepeated(message, uriHeader)) {
      return {
        misconfigured: `${methodHeader} or ${uriHeader} is repeated, so a client's own was passed on; ${advice}`,
      };
    }
    return callOf(message, method, uri, message.headers['x-forwarded-host'] as string | undefined);
  };
}

function callOf(
  message: IncomingMessage,
  method: string,
  uri: string,
  host: string | undefined,
): ProxyCall | Misconfigured {
  const contradiction = contradictionOfUrl(message, uri, host);
  if (contradiction) return contradiction;
  const header = headerReader(message.headers);
  return {
    method,
    uri: escapeHighBytes(uri),
    host,
    scheme: header('x-forwarded-proto'),
    forwardedFor: header('x-forwarded-for'),
    header,
  };
}

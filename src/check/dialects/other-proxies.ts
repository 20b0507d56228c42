import type { IncomingMessage } from 'node:http';
import { isRepeated } from '../../http/headers.ts';
import { normalizeHost } from '../../policy/host.ts';
import type { Adapter } from '../gate.ts';
import type { Misconfigured } from '../proxied-request.ts';

export const ADVICE = {
  nginx: 'nginx must call /check/nginx',
  forward: 'Caddy, Traefik and APISIX must call /check/forward',
  ingressNginx:
    'ingress-nginx has no route of its own: have it call /check/nginx, with an auth-snippet of "proxy_set_header X-Original-URI $request_uri; proxy_set_header X-Forwarded-Host $http_host; proxy_set_header X-Forwarded-Proto $scheme;". Any other proxy must clear X-Original-URL',
  gatewayFabric:
    'NGINX Gateway Fabric, which sends the headers Path and Method, has no route: put a proxy that antgate supports between it and the app',
} as const;

/** The proxies that call one fixed path, and the headers in which each tells the client's request. */
const FIXED_PATH_PROXIES = [
  { adapter: null, uriHeader: 'x-original-url', methodHeader: 'x-original-method', advice: ADVICE.ingressNginx },
  { adapter: 'nginx', uriHeader: 'x-original-uri', methodHeader: 'x-original-method', advice: ADVICE.nginx },
  { adapter: 'forward', uriHeader: 'x-forwarded-uri', methodHeader: 'x-forwarded-method', advice: ADVICE.forward },
  { adapter: null, uriHeader: 'path', methodHeader: 'method', advice: ADVICE.gatewayFabric },
] as const;

/** Not `new URL`, which would normalize the path. */
const WHOLE_URL = /^[a-z][a-z0-9+.-]*:\/\/([^/]*)(.*)$/is;

/** For a call that lacks what its route needs: what the proxy that seems to have made it should do. */
export function adviceFor({ headers }: IncomingMessage, called: Adapter): string | undefined {
  return FIXED_PATH_PROXIES.find(({ adapter, uriHeader }) => adapter !== called && headers[uriHeader] !== undefined)
    ?.advice;
}

/**
 * ingress-nginx tells the request in X-Original-URL, and passes on a client's own headers of the other names. A bare
 * path there is not its doing: some load balancers add one to every request.
 */
export function contradictionOfUrl(
  message: IncomingMessage,
  method: string,
  uri: string,
  host: string | undefined,
): Misconfigured | null {
  const name = 'x-original-url';
  const value = message.headers[name] as string | undefined;
  if (value === undefined) return null;
  for (const url of isRepeated(message, name) ? (message.headersDistinct[name] ?? []) : [value]) {
    const [, urlHost, urlUri] = WHOLE_URL.exec(url) ?? [];
    if (urlHost === undefined) continue;
    const sameHost = !host || normalizeHost(urlHost) === normalizeHost(host);
    const sameUri = (urlUri || '/') === uri;
    if (sameHost && sameUri && (message.headers['x-original-method'] ?? method) === method) continue;
    const what = sameHost && sameUri ? 'comes with another method' : `names another ${sameHost ? 'URI' : 'host'}`;
    return { misconfigured: `${name} ${what} than the one to judge; ${ADVICE.ingressNginx}` };
  }
  return null;
}

/** Pointed at Envoy's route, a proxy that calls a fixed path would have every request judged as `GET /`. */
export function fixedPathCaller({ headers }: IncomingMessage, method: string, uri: string): Misconfigured | null {
  // Caddy adds the client's query.
  if (uri !== '/' && !uri.startsWith('/?')) return null;
  for (const { uriHeader, methodHeader, advice } of FIXED_PATH_PROXIES) {
    const told = (headers[uriHeader] as string | undefined)?.replace(WHOLE_URL, '$2');
    if (told !== undefined && (told !== uri || (headers[methodHeader] ?? method) !== method)) {
      return {
        misconfigured: `the header ${uriHeader} tells of another request than Envoy's route was given; ${advice}`,
      };
    }
  }
  return null;
}

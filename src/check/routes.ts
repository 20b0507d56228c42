import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Static } from 'typebox';
import { parseAddress } from '../base/address.ts';
import { requestOf } from '../decision/scenario.ts';
import type { TrustedProxies } from '../http/client-address.ts';
import type { App } from '../http/fastify-app.ts';
import { escapeHighBytes, headerReader, isRepeated } from '../http/headers.ts';
import { HttpError } from '../http/http-error.ts';
import { TEXT } from '../http/validation.ts';
import { presentedBy } from '../http/visitor.ts';
import { ADVICE } from './dialects/other-proxies.ts';
import type { Gate } from './gate.ts';
import type { IdentityHeaders } from './identity-headers.ts';

export interface CheckRouteParts {
  readonly gate: Gate;
  readonly proxies: TrustedProxies;
  readonly identityHeaders: IdentityHeaders;
}

const TEXT_OR_NULL = { type: ['string', 'null'] } as const;

const CheckBody = {
  type: 'object',
  properties: {
    token: TEXT_OR_NULL,
    method: TEXT,
    uri: TEXT,
    host: TEXT_OR_NULL,
    ip: TEXT_OR_NULL,
    headers: { type: 'object', additionalProperties: TEXT },
  },
  required: ['method', 'uri'],
  additionalProperties: false,
} as const;

// Closed, since a stray parameter is most likely the rest of a URI whose "&" was not escaped.
const CheckQuery = {
  type: 'object',
  properties: { method: TEXT, uri: TEXT, host: TEXT, ip: TEXT },
  additionalProperties: false,
} as const;

const FOREIGN_HEADERS = {
  'x-forwarded-uri': ADVICE.forward,
  'x-original-url': ADVICE.ingressNginx,
};

/** `/check`: the decision with its trace, for people and programs rather than proxies. */
export function addCheckRoutes(app: App, { gate, proxies, identityHeaders }: CheckRouteParts): void {
  async function answer(
    request: FastifyRequest,
    reply: FastifyReply,
    asked: Static<typeof CheckBody>,
  ): Promise<object> {
    const { method, uri } = asked;
    const header = asked.headers
      ? requestOf({ method, uri, headers: asked.headers }).header
      : headerReader(request.headers);
    const [host, ip] = [asked.host || null, clientAddress(request, asked.ip)];
    const result = await gate.check('check', { method, uri, host, ip, header }, presentedBy(request, asked.token));
    if (result.status === 503) throw result.error;
    const headers = result.status === 200 ? identityHeaders(result) : [];
    for (let at = 0; at < headers.length; at += 2) reply.header(headers[at] as string, headers[at + 1]);
    // As bytes, since Node would send the headers in a text body's encoding, and so encode UTF-8 twice.
    const body = Buffer.from(JSON.stringify({ ...result.decision, ip }));
    return reply.code(result.status).type('application/json; charset=utf-8').send(body);
  }

  /** Never the peer's own: whoever calls /check is asking on someone else's behalf. */
  function clientAddress(request: FastifyRequest, given: string | null | undefined): string | null {
    if (given) {
      if (parseAddress(given)) return given;
      throw new HttpError(400, 'bad_request', 'ip must be an IPv4 or IPv6 address', { field: 'ip' });
    }
    const forwardedFor = headerReader(request.headers)('x-forwarded-for');
    return forwardedFor && proxies.includes(request.socket.remoteAddress) ? proxies.clientOf(forwardedFor) : null;
  }

  const onRequest = async (request: FastifyRequest): Promise<void> => refuseSecondSource(request);
  app.post('/check', { onRequest, schema: { body: CheckBody } }, (request, reply) =>
    answer(request, reply, request.body),
  );
  app.get('/check', { onRequest, schema: { querystring: CheckQuery } }, (request, reply) => {
    const header = headerReader(request.headers);
    const { query } = request;
    const [method, uri] =
      query.uri === undefined
        ? [header('x-original-method'), escapeHighBytes(header('x-original-uri') ?? '')]
        : [query.method, query.uri];
    if (!method || !uri) {
      const message = 'give method and uri in the query, or the headers X-Original-Method and X-Original-URI';
      throw new HttpError(400, 'bad_request', message, { field: uri ? 'method' : 'uri' });
    }
    return answer(request, reply, { ...query, method, uri, host: query.host ?? header('x-forwarded-host') ?? null });
  });
}

/** Preferring one source over another would let a client choose the URI that is judged. */
function refuseSecondSource({ headers, query, method, raw }: FastifyRequest): void {
  for (const [name, advice] of Object.entries(FOREIGN_HEADERS)) {
    if (headers[name] !== undefined) throw new HttpError(400, 'wrong_route', `/check does not read ${name}; ${advice}`);
  }
  if (headers.path !== undefined && headers.method !== undefined) {
    throw new HttpError(
      400,
      'wrong_route',
      `/check does not read the headers Path and Method; ${ADVICE.gatewayFabric}`,
    );
  }
  const inHeaders = headers['x-original-uri'] !== undefined || headers['x-original-method'] !== undefined;
  const inQuery = Object.keys(query as object).length > 0;
  const repeated =
    isRepeated(raw, 'x-original-uri') ||
    isRepeated(raw, 'x-original-method') ||
    Object.values(query as object).some(Array.isArray);
  if (repeated || [method === 'POST', inQuery, inHeaders].filter(Boolean).length > 1) {
    const message =
      'the request is given more than once; use POST with a body, or GET with either the query or the X-Original headers. Proxies call /check/nginx, /check/forward or /check/envoy';
    throw new HttpError(400, 'ambiguous_request', message);
  }
}

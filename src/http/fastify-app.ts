import type { IncomingMessage, RequestListener, Server, ServerResponse } from 'node:http';
import cookie from '@fastify/cookie';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyTypeProvider } from 'fastify';
import type { Logger } from 'pino';
import type { Static, TSchema } from 'typebox';
import { messageOf } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { answerClientError, errorHandler } from './error-answers.ts';
import { HttpError } from './http-error.ts';
import { compileValidator } from './validation.ts';

interface SchemaTypes extends FastifyTypeProvider {
  readonly validator: this['schema'] extends TSchema ? Static<this['schema']> : unknown;
  readonly serializer: this['schema'] extends TSchema ? Static<this['schema']> : unknown;
}

/** Fastify, with each route's types taken from its TypeBox schemas. */
export type App = FastifyInstance<Server, IncomingMessage, ServerResponse, FastifyBaseLogger, SchemaTypes>;

/** A Node server that answers some requests itself, and hands the rest to Fastify. */
interface Host {
  withHandler(others: RequestListener): Server;
}

const UTF8 = new TextDecoder('utf-8', { fatal: true });

/** Fastify with antgate's limits, errors and JSON, and no routes yet. With no `http` it is never to listen. */
export function createFastifyApp(http: Host | null, log: Logger, onError = errorHandler(log)): App {
  const app = Fastify({
    serverFactory: http ? (handler) => http.withHandler(handler) : undefined,
    bodyLimit: LIMITS.bodyBytes,
    // A name in a path may be 255 characters of nine escaped bytes each.
    routerOptions: { maxParamLength: LIMITS.nameLength * 9 },
    clientErrorHandler: answerClientError,
    frameworkErrors: onError,
    schemaController: { compilersFactory: { buildValidator: neverBuilt, buildSerializer: neverBuilt } },
  }).withTypeProvider<SchemaTypes>();

  app.setValidatorCompiler(compileValidator);
  app.setSerializerCompiler(() => (value) => JSON.stringify(value));
  app.setErrorHandler(onError);
  app.setNotFoundHandler((request) => {
    throw new HttpError(404, 'no_route', `there is no ${request.method} route at this path`);
  });
  // text/plain is among the types that another site's form can post.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'buffer' }, async (_: unknown, body: Buffer) =>
    parseJson(body),
  );
  app.addHook('onRequest', (_request, reply, done) => {
    reply.header('cache-control', 'no-store').header('x-content-type-options', 'nosniff');
    done();
  });
  // Only for setting cookies: `sessionCookiesOf` reads them.
  app.register(cookie, { hook: false });
  return app;
}

/** In place of Fastify's own compilers, a hundred files that it would load although ours replace them. */
function neverBuilt(): never {
  throw new Error('the validator and serializer compilers are set on the app');
}

function parseJson(body: Buffer): unknown {
  try {
    return body.length === 0 ? undefined : JSON.parse(UTF8.decode(body));
  } catch (error) {
    // V8's message may quote the body, password and all.
    const where = /at position \d+/.exec(messageOf(error))?.[0];
    throw new HttpError(400, 'bad_json', `the body is not valid JSON in UTF-8${where ? ` ${where}` : ''}`);
  }
}

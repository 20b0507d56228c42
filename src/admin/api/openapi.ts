import swagger from '@fastify/swagger';
import Type from 'typebox';
import type { App } from '../../http/fastify-app.ts';
import { SESSION_COOKIE } from '../../identity/presented-credential.ts';
import { ErrorAnswer } from './schemas.ts';

/** Describes every route that is added after it, from the route's own schemas. */
export async function addOpenApi(app: App, base: string): Promise<void> {
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'antgate admin API', version: '1' },
      servers: [{ url: base }],
      components: {
        securitySchemes: {
          bearer: { type: 'http', scheme: 'bearer' },
          cookie: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
        },
        schemas: { Error: JSON.parse(JSON.stringify(ErrorAnswer)) },
      },
      security: [{ bearer: [] }, { cookie: [] }],
    },
    transformObject: (document) => withErrors('openapiObject' in document ? document.openapiObject : {}),
  });
  const schema = { operationId: 'getOpenApi', summary: 'This document', response: { 200: Type.Unknown() } };
  app.get(`${base}/openapi.json`, { schema }, async () => app.swagger());
}

function withErrors<Document extends { paths?: object }>(document: Document): Document {
  const content = { 'application/json': { schema: { $ref: '#/components/schemas/Error' } } };
  for (const path of Object.values(document.paths ?? {})) {
    for (const { responses } of Object.values<{ responses: Record<string, unknown> }>(path)) {
      responses.default = { description: 'A refusal or a failure', content };
    }
  }
  return document;
}

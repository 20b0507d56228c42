import type { FastifyRequest } from 'fastify';
import Type from 'typebox';
import { LIMITS } from '../../base/limits.ts';
import type { App } from '../../http/fastify-app.ts';
import { HttpError } from '../../http/http-error.ts';

/** None of these can be sent by another site's form. */
const FILE_TYPES = ['application/yaml', 'application/json', 'application/octet-stream'];
const HOW_TO_SEND = `send a policy file as the body, with the Content-Type ${FILE_TYPES.join(' or ')}`;

export const PolicyFile = Type.Unknown({ description: 'A policy file' });
export const UPLOAD = { body: PolicyFile, consumes: FILE_TYPES };
export const DOWNLOAD = { produces: ['application/yaml', 'application/json'] };

/** For routes whose body is a whole policy file. Its bytes go to a job as they came. */
export function takingPolicyFiles(root: App, addRoutes: (app: App) => void): void {
  root.register(async (app: App) => {
    app.removeAllContentTypeParsers();
    app.addContentTypeParser(FILE_TYPES, { parseAs: 'buffer' }, async (_: unknown, body: Buffer) => body);
    app.addContentTypeParser('*', () => Promise.reject(new HttpError(415, 'unsupported_media_type', HOW_TO_SEND)));
    app.addHook('onRoute', (options) => {
      options.bodyLimit = LIMITS.policyBytes;
    });

    addRoutes(app);
  });
}

export function fileOf({ body }: FastifyRequest): Uint8Array {
  if (body instanceof Uint8Array) return body;
  throw new HttpError(400, 'bad_request', HOW_TO_SEND);
}

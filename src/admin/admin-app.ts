import type { Logger } from 'pino';
import { errorHandler } from '../http/error-answers.ts';
import { type App, createFastifyApp } from '../http/fastify-app.ts';
import { fieldError } from '../policy/file/field.ts';
import { refusalOf } from './api/refusals.ts';

/** With the admin API's errors, and no routes yet. */
export function createAdminApp(log: Logger): App {
  const answer = errorHandler(log);
  const app = createFastifyApp(null, log, (error, request, reply) => answer(refusalOf(error), request, reply));
  // After the schemas, which bound how deep a body can be.
  app.addHook('preHandler', async ({ query, body, routeOptions }) => {
    if (routeOptions.schema?.querystring) refuseUnstorableText(query, '');
    if (routeOptions.schema?.body) refuseUnstorableText(body, '');
  });
  return app;
}

/** Postgres refuses a NUL, and would silently replace a lone surrogate. */
function refuseUnstorableText(value: unknown, field: string): void {
  if (typeof value === 'string' && (value.includes('\0') || !value.isWellFormed())) {
    throw fieldError(field, 'bad_text', 'holds NUL or broken Unicode');
  }
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return;
  for (const [key, member] of Object.entries(value)) {
    refuseUnstorableText(member, Array.isArray(value) ? `${field}[${key}]` : field ? `${field}.${key}` : key);
  }
}

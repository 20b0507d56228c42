import type { App } from '../http/fastify-app.ts';
import { HttpError } from '../http/http-error.ts';
import type { SigningKeys } from '../identity/assertion/signing-keys.ts';

/** The keys by which an app verifies X-Auth-Assertion. */
export function addJwksRoute(app: App, prefix: string, keys: SigningKeys | null): void {
  app.get(`${prefix}/jwks.json`, async (_request, reply) => {
    if (keys === null) throw new HttpError(404, 'no_route', 'there are no keys; start antgate with --assertion');
    const published = keys.published();
    // An app would cache an empty set.
    if (published.keys.length === 0) throw new HttpError(503, 'starting', 'antgate is waiting for its database');
    reply.header('cache-control', 'public, max-age=60');
    return published;
  });
}

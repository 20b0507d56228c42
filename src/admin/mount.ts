import type { FastifyReply, FastifyRequest } from 'fastify';
import type { App } from '../http/fastify-app.ts';
import type { AdminParts } from './api/backend.ts';

/**
 * The admin API is an app of its own, built at its first request: most replicas never get one,
 * and its schemas and routes would add much to every start.
 */
export function addAdminApi(app: App, parts: AdminParts): void {
  const base = `${parts.site.prefix}/api/v1`;
  let api: Promise<{ app: App }> | undefined;
  const handOver = async (request: FastifyRequest, reply: FastifyReply): Promise<void> => {
    api ??= import('./in-server.ts').then(({ createServedApi }) => createServedApi(parts, base));
    const admin = await api;
    reply.hijack();
    admin.app.routing(request.raw, reply.raw);
  };
  // As a hook, it runs before this app reads the body.
  app.all(`${base}/*`, { onRequest: handOver }, () => {});
}

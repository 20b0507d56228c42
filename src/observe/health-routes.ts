import type { Registry } from 'prom-client';
import type { Readiness } from '../check/readiness.ts';
import type { App } from '../http/fastify-app.ts';
import type { MetricSources } from './metrics.ts';

export function addHealthRoutes(app: App, readiness: Readiness, sources: MetricSources): void {
  app.get('/healthz', async () => ({ status: 'alive' }));
  app.get('/readyz', async () => ({ status: 'ready', revision: readiness.require().revision }));

  // Loaded at the first scrape, to keep it off the way to ready. The counting has gone on from the start.
  let metrics: Promise<Registry> | undefined;
  app.get('/metrics', async (_request, reply) => {
    metrics ??= import('./metrics.ts').then(({ createMetrics }) => createMetrics(sources));
    const registry = await metrics;
    reply.type(registry.contentType);
    return registry.metrics();
  });
}

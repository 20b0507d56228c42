import type { App } from '../../http/fastify-app.ts';
import { writeAs } from '../../store/transaction.ts';
import { sendText } from '../api/answers.ts';
import type { Backend } from '../api/backend.ts';
import { route } from '../api/route.ts';
import { Removed, RevisionQuery } from '../api/schemas.ts';
import { WriteReport } from '../transfer/schemas.ts';
import { discardCandidate, readShadow } from './queries.ts';
import { Promotion, ShadowAnswer } from './schemas.ts';

/** A candidate is stored and exported by the routes for policy files. */
export function addShadowRoutes(app: App, backend: Backend): void {
  const db = backend.database.main;

  app.get('/shadow', route('getShadow', 'The candidate and its results so far', ShadowAnswer), () => readShadow(db));

  app.delete('/shadow', route('discardCandidate', 'Discard the candidate', Removed), async (request) => ({
    removed: Number(await writeAs(db, backend.operatorOf(request).actor, discardCandidate)),
  }));

  app.post(
    '/shadow/promote',
    {
      ...route('promoteCandidate', 'Make the candidate the live policy', WriteReport, {
        querystring: RevisionQuery,
        body: Promotion,
      }),
      // Every field is optional, so the body may be left out.
      preValidation: async (request) => {
        request.body ??= {};
      },
    },
    (request, reply) => sendText(reply, backend.runJob(request, 'promote', { ...request.query, ...request.body })),
  );
}

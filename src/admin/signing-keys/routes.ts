import type { App } from '../../http/fastify-app.ts';
import { readSigningKeys } from '../../store/signing-keys.ts';
import { writeAs } from '../../store/transaction.ts';
import type { Backend } from '../api/backend.ts';
import { route } from '../api/route.ts';
import { endSigningKeys } from './queries.ts';
import { DEFAULT_OVERLAP_SECONDS, Rotation, RotationQuery, SigningKeyList } from './schemas.ts';

export function addSigningKeyRoutes(app: App, backend: Backend): void {
  const db = backend.database.access;

  app.get('/signing-keys', route('listSigningKeys', 'The keys that sign assertions', SigningKeyList), async () => ({
    items: (await readSigningKeys(db)).map(({ id, createdAt, signsUntil }) => ({ id, createdAt, signsUntil })),
  }));

  app.post(
    '/signing-keys/rotate',
    route('rotateSigningKey', 'Replace the key that signs assertions', Rotation, { querystring: RotationQuery }),
    async (request) => {
      const { overlap = DEFAULT_OVERLAP_SECONDS } = request.query;
      const { actor } = backend.operatorOf(request);
      return { newKeySignsFrom: await writeAs(db, actor, (trx) => endSigningKeys(trx, overlap)) };
    },
  );
}

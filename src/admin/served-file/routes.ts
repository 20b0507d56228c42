import type { App } from '../../http/fastify-app.ts';
import type { Backend } from '../api/backend.ts';
import { route } from '../api/route.ts';
import { readServedFile } from './queries.ts';
import { ServedFile } from './schemas.ts';

export function addServedFileRoutes(app: App, backend: Backend): void {
  app.get('/policy-file', route('getPolicyFile', 'The file that owns the policy, if any', ServedFile), async () => {
    const { name, syncUsers } = await readServedFile(backend.database.main);
    return { name, syncUsers };
  });
}

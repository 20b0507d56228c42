import { randomUUID } from 'node:crypto';
import { openConnection } from '../fleet/postgres-faults.ts';
import { reaches } from '../fleet/probes.ts';
import { waitFor } from '../support/programs.ts';
import { ADMIN } from './fleet.ts';
import { PATHS } from './model.ts';

const WAITING_EDITS = 4;
const PATIENCE_MS = 20_000;

/**
 * Leaves a policy edit uncommitted, with more queued behind it on one replica. Before it commits, a user whom the model
 * does not know is locked through that same replica, and every replica must refuse them.
 */
export async function holdPolicyTransaction({ databaseUrl, replicas }, replica) {
  // The replica may still be recovering from the fault before.
  const token = await waitFor(() => replica.signIn(ADMIN.username, ADMIN.password), 'the administrator to sign in');
  const call = async (method, path, json, signal) => {
    const headers = { authorization: `Bearer ${token}` };
    const answer = await replica.send(`/auth/api/v1${path}`, { method, json, headers, signal });
    if (answer.status >= 300) throw new Error(`${method} ${path} answered ${answer.text}`);
    return answer.json;
  };
  const user = { username: randomUUID(), password: randomUUID() };
  const { id } = await call('POST', '/users', user);
  const session = await replica.signIn(user.username, user.password);
  await reaches(replicas, session, PATHS[0], 403);

  const client = await openConnection(databaseUrl);
  await client.query('begin; update antgate.menu set label = gen_random_uuid()');
  const waiting = Promise.allSettled(
    Array.from({ length: WAITING_EDITS }, () => call('POST', '/roles', { name: `ROLE_${randomUUID()}` })),
  );
  return async () => {
    try {
      await call('PATCH', `/users/${id}`, { locked: true }, AbortSignal.timeout(PATIENCE_MS));
      await reaches(replicas, session, PATHS[0], 401);
    } finally {
      await client.query('commit').finally(() => client.end());
    }
    for (const { reason } of await waiting) if (reason) throw reason;
  };
}

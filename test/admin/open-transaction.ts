import { onTestFinished } from 'vitest';
import { openConnection } from '../fleet/postgres-faults.ts';
import { waitFor } from '../support/programs.ts';

export const EDIT_POLICY = 'update antgate.menu set label = gen_random_uuid()';

/** A transaction that a person in psql has not committed yet. Returns the way to commit it. */
export async function leaveOpen(antgate, statements = EDIT_POLICY) {
  const client = await openConnection(antgate.databaseUrl);
  onTestFinished(() => client.end());
  await client.query(`begin; ${statements}`);
  return () => client.query('commit');
}

export function untilBlocked(antgate, count = 1) {
  const blocked = "select from pg_stat_activity where wait_event_type = 'Lock' and datname = current_database()";
  return waitFor(async () => (await antgate.sql(blocked)).length >= count, 'a write to wait for a lock');
}

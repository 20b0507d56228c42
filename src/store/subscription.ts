import { AntgateError } from '../base/errors.ts';
import { sql } from './kysely.ts';
import type { Queries } from './schema.ts';

/** Whether logical replication fills antgate's tables. Like a standby, such a copy may lag without limit. */
export const IS_SUBSCRIBER = sql<boolean>`exists (
  select from pg_subscription_rel s join pg_class c on c.oid = s.srrelid join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = 'antgate')`;

export const SUBSCRIBER_FAULT =
  'it is a logical-replication subscriber, which may lag behind a revocation; connect to the publisher, or drop the subscription to take over from it';

/** Before any write, which would collide with the publisher's rows. */
export async function refuseSubscriber(db: Queries): Promise<void> {
  const { rows } = await sql<{ subscriber: boolean }>`select ${IS_SUBSCRIBER} as subscriber`.execute(db);
  if (rows[0]?.subscriber)
    throw new AntgateError('database_unavailable', `the database is unavailable: ${SUBSCRIBER_FAULT}`);
}

/** A database that was a subscriber has the publisher's rows, and sequences that know nothing of them. */
export async function catchUpSequences(db: Queries): Promise<void> {
  await sql`select antgate.catch_up_sequences()`.execute(db);
}

import type { JsonWebKey } from 'node:crypto';
import { sql } from './kysely.ts';
import { isoTime } from './paging.ts';
import type { Queries } from './schema.ts';

export interface StoredSigningKey {
  readonly id: string;
  readonly publicKey: JsonWebKey;
  readonly sealedPrivateKey: string;
  readonly createdAt: string;
  /** Null for the newest. */
  readonly signsUntil: string | null;
}

/** A key that signs no more stays published for twice the life of an assertion, in case clocks differ. */
export const IS_WITHDRAWN = sql`signs_until < now() - interval '10 minutes'`;

/** In the order in which they sign. */
export async function readSigningKeys(db: Queries): Promise<StoredSigningKey[]> {
  const { rows } = await sql<StoredSigningKey>`
    select id, public_key as "publicKey", sealed_private_key as "sealedPrivateKey",
      ${isoTime(sql`created_at`)} as "createdAt", ${isoTime(sql`signs_until`)} as "signsUntil"
    from antgate.signing_key where (${IS_WITHDRAWN}) is not true order by signs_until, created_at`.execute(db);
  return rows;
}

/** Does nothing when another replica was first. */
export async function addNewestKey(
  db: Queries,
  { id, publicKey, sealedPrivateKey }: Omit<StoredSigningKey, 'createdAt' | 'signsUntil'>,
): Promise<void> {
  await sql`insert into antgate.signing_key (id, public_key, sealed_private_key)
    values (${id}, ${JSON.stringify(publicKey)}::text::jsonb, ${sealedPrivateKey}) on conflict do nothing`.execute(db);
}

export async function storeSealedAgain(db: Queries, id: string, sealed: string): Promise<void> {
  await sql`update antgate.signing_key set sealed_private_key = ${sealed} where id = ${id}`.execute(db);
}

import { AntgateError } from '../../base/errors.ts';
import { sql } from '../../store/kysely.ts';
import { isoTime } from '../../store/paging.ts';
import type { Queries } from '../../store/schema.ts';

/**
 * Only ends the keys that there are, and so needs no secret: a replica that signs makes the successor as soon as it
 * hears of it. Returns the time from which that one signs.
 */
export async function endSigningKeys(trx: Queries, overlapSeconds: number): Promise<string> {
  const end = sql`now() + ${overlapSeconds}::integer * interval '1 second'`;
  const change =
    overlapSeconds === 0
      ? sql`delete from antgate.signing_key`
      : sql`update antgate.signing_key set signs_until = ${end} where (signs_until <= ${end}) is not true`;
  const { rows } = await sql<{ at: string }>`${change} returning ${isoTime(end)} as at`.execute(trx);
  if (rows[0]) return rows[0].at;
  throw new AntgateError('conflict', 'there is no key to replace; a server with --assertion makes one when it starts');
}

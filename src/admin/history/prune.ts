import { fieldError } from '../../policy/file/field.ts';
import { sql } from '../../store/kysely.ts';
import { readRevision } from '../../store/read-policy.ts';
import type { Queries } from '../../store/schema.ts';

export interface Pruning {
  readonly removed: number;
  readonly earliestRevision: number;
}

/**
 * Deletes the entries from before a time or a revision, never a part of a revision, and records that it did.
 * Runs inside `editPolicy`.
 */
export async function pruneHistory(trx: Queries, before: Date | number, dryRun: boolean): Promise<Pruning> {
  const current = await readRevision(trx);
  if (typeof before === 'number' && before > current) {
    throw fieldError('before', 'bad_revision', `the latest revision is ${current}`);
  }
  // An entry has the time at which its transaction began, so revisions are not quite in order of time.
  const [time, firstKept] =
    typeof before === 'number'
      ? [sql`(select min(at) from antgate.audit where revision >= ${before})`, sql`${before}::integer`]
      : [
          sql`${before}::timestamptz`,
          sql`(select coalesce(min(revision), ${current + 1}) from antgate.audit where at >= ${before})`,
        ];
  const old = sql`antgate.audit where coalesce(revision < ${firstKept}, at < ${time})`;
  const { rows } = await sql<Pruning>`
    with old as (${dryRun ? sql`select revision from ${old}` : sql`delete from ${old} returning revision`})
    select count(*)::float8 as removed,
      greatest(max(revision), (select reaches_back_to from antgate.policy_state), 0) as "earliestRevision"
    from old`.execute(trx);
  const pruning = rows[0] as Pruning;
  if (pruning.removed > 0 && !dryRun) {
    const image = JSON.stringify({ entries: pruning.removed, before });
    await sql`insert into antgate.audit (actor, entity, before)
      values (antgate.actor(), 'history', ${image}::text::jsonb)`.execute(trx);
  }
  return pruning;
}

import { setTimeout as sleep } from 'node:timers/promises';
import { AntgateError } from '../base/errors.ts';
import { sql } from './kysely.ts';
import type { Queries } from './schema.ts';

export type Moment = 'begin' | 'commit';

/** Someone whose right to write can end while the write waits or runs. */
export interface Author {
  readonly name: string;
  /** Throws when they may no longer write. */
  confirm?(trx: Queries, moment: Moment): Promise<void>;
}

/** Whom the audit log credits. A bare name is antgate itself, or a command that has the database. */
export type Actor = Author | string;

/** What the triggers in sql/ read from the transaction that fires them. */
type TriggerHint = 'actor' | 'keep_session' | 'rehashing' | 'sweeping';

const LOCK_NOT_AVAILABLE = '55P03';
const LOCK_WAIT_MS = 50;
const RETRY_GAP_MS = 200;
const RETRY_SECONDS = 120;

export async function tellTriggers(trx: Queries, hint: TriggerHint, value: string): Promise<void> {
  await sql`select set_config(${`antgate.${hint}`}, ${value}, true)`.execute(trx);
}

export function isLockTimeout(error: unknown): boolean {
  return (error as { code?: unknown } | null)?.code === LOCK_NOT_AVAILABLE;
}

/** One transaction, whose changes the audit log credits to `actor`. */
export function writeAs<Result>(db: Queries, actor: Actor, write: (trx: Queries) => Promise<Result>): Promise<Result> {
  const author: Author = typeof actor === 'string' ? { name: actor } : actor;
  return db.transaction().execute(async (trx) => {
    await tellTriggers(trx, 'actor', author.name);
    await author.confirm?.(trx, 'begin');
    const result = await write(trx);
    await author.confirm?.(trx, 'commit');
    return result;
  });
}

/**
 * Like `writeAs`, but when another transaction holds a lock it gives its connection back and tries again, so that it
 * holds up nothing else. `meanwhile` runs once, the first time that happens.
 */
export async function writeWithoutQueueing<Result>(
  db: Queries,
  actor: Actor,
  write: (trx: Queries) => Promise<Result>,
  meanwhile?: () => Promise<unknown>,
): Promise<Result> {
  const deadline = performance.now() + RETRY_SECONDS * 1000;
  for (let tries = 0; performance.now() < deadline; tries++) {
    try {
      return await writeAs(db, actor, async (trx) => {
        await sql`set local lock_timeout = ${sql.lit(LOCK_WAIT_MS)}`.execute(trx);
        return write(trx);
      });
    } catch (error) {
      if (!isLockTimeout(error)) throw error;
    }
    await (tries === 0 ? meanwhile?.() : sleep(RETRY_GAP_MS));
  }
  throw new AntgateError(
    'conflict',
    `another transaction has held what this write needs for over ${RETRY_SECONDS} seconds; end that one, and try again`,
  );
}

/** Keeps other policy writers out until the transaction ends, and returns the current revision, if it is `expected`. */
export async function lockPolicy(trx: Queries, expected?: number): Promise<number> {
  const state = await trx
    .selectFrom('antgate.policy_state')
    .select('revision')
    .forNoKeyUpdate()
    .executeTakeFirstOrThrow();
  if (expected !== undefined && expected !== state.revision) {
    throw new AntgateError('stale_revision', `the policy is at revision ${state.revision}, not ${expected}`);
  }
  return state.revision;
}

/**
 * Makes writers commit one at a time, so that what a last look at the database shows still holds at the commit.
 * Nothing may be written after it: every revocation waits for this lock, which is why a replica that freezes
 * while holding it soon loses it.
 */
export async function takeTurnToCommit(trx: Queries): Promise<void> {
  await sql`set local lock_timeout = 0; set local idle_in_transaction_session_timeout = '5s';
    select pg_advisory_xact_lock(hashtext('antgate.commit'), 0)`.execute(trx);
}

/** All that `read` sees is one snapshot. */
export function readSnapshot<Result>(db: Queries, read: (trx: Queries) => Promise<Result>): Promise<Result> {
  return db.transaction().setIsolationLevel('repeatable read').setAccessMode('read only').execute(read);
}

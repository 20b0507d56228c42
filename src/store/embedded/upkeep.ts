import { SerialJob } from '../../base/serial-job.ts';
import { sql } from '../kysely.ts';
import type { Queries } from '../schema.ts';

const TICK_MS = 1000;
/** Of write-ahead log, which measures how much has changed. */
const LOOK_AFTER_BYTES = 256 * 1024;
const CHECKPOINT_AFTER_BYTES = 16 * 1024 * 1024;

/** Without these, a checkpoint keeps up to a gigabyte of old log for use again. */
export const LOG_SIZE_PARAMS = ['-c', 'min_wal_size=32MB', '-c', 'max_wal_size=48MB'];

/**
 * Does the work of autovacuum and the checkpointer, which PGlite lacks. Each statement holds up the event loop, so it
 * is done little and often. Returns the way to finish.
 */
export async function startEmbeddedUpkeep(db: Queries): Promise<() => Promise<void>> {
  let tidiedAt = (await readLog(db)).position;
  let closing = false;
  const job = new SerialJob(async () => {
    const { position, sinceCheckpoint } = await readLog(db);
    if (position - tidiedAt < (closing ? 1 : LOOK_AFTER_BYTES)) return;
    await tidyTables(db, closing);
    if (sinceCheckpoint >= CHECKPOINT_AFTER_BYTES) await sql`checkpoint`.execute(db);
    // Not the position now, since others have written between these statements.
    tidiedAt = position;
  });
  // What makes this fail, such as a full disk, is reported by the writes that it also fails.
  const run = (): Promise<void> => job.run().catch(() => {});
  const timer = setInterval(run, TICK_MS).unref();
  return () => {
    clearInterval(timer);
    closing = true;
    return run();
  };
}

async function readLog(db: Queries): Promise<{ position: number; sinceCheckpoint: number }> {
  const { rows } = await sql<{ position: number; sinceCheckpoint: number }>`
    select (pg_current_wal_insert_lsn() - '0/0')::float8 as position,
      (pg_current_wal_insert_lsn() - redo_lsn)::float8 as "sinceCheckpoint"
    from pg_control_checkpoint()`.execute(db);
  return rows[0] as { position: number; sinceCheckpoint: number };
}

/** PGlite forgets its counts when it closes, so then no dead row is left for later. */
async function tidyTables(db: Queries, closing: boolean): Promise<void> {
  await sql`select pg_stat_force_next_flush()`.execute(db);
  const { rows } = await sql<{ name: string; vacuum: boolean; analyze: boolean }>`
    select oid::regclass::text as name,
      pg_stat_get_dead_tuples(oid) > case when ${sql.lit(closing)} then 0 else 50 + reltuples / 20 end as vacuum,
      pg_stat_get_mod_since_analyze(oid) > case when ${sql.lit(closing)} then 0 else 50 end + greatest(reltuples, 0) / 10
        and relnamespace <> 'pg_catalog'::regnamespace as analyze
    from pg_class where relkind = 'r'`.execute(db);
  for (const { name, vacuum, analyze } of rows) {
    if (vacuum) await sql`vacuum ${sql.raw(name)}`.execute(db);
    if (analyze) await sql`analyze ${sql.raw(name)}`.execute(db);
  }
}

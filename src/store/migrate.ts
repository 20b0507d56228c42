import { readdirSync, readFileSync } from 'node:fs';
import { AntgateError, messageOf } from '../base/errors.ts';
import { isUnavailable } from './database.ts';
import { sql } from './kysely.ts';
import type { Queries } from './schema.ts';
import { catchUpSequences, refuseSubscriber } from './subscription.ts';
import { isLockTimeout } from './transaction.ts';

const FOLDER = new URL('../../sql/', import.meta.url);
/** "antgate" in ASCII. */
const ADVISORY_LOCK = '27424518786937957';

/** Makes the database fit to write to, and returns the names of the files of sql/ that it lacked. */
export async function migrate(db: Queries): Promise<string[]> {
  await refuseSubscriber(db);
  const applied = await applyMissing(db);
  await catchUpSequences(db);
  return applied;
}

/** For a command that only asks, and may have been pointed at the database by a stray variable. */
export async function requireMigrated(db: Queries): Promise<void> {
  await refuseSubscriber(db);
  if ((await pending(db, migrationFiles())).length === 0) return;
  throw new AntgateError(
    'schema_too_old',
    "the database does not have this version's tables, and this command changes nothing; start antgate on it first, or give --policy or --server",
  );
}

function migrationFiles(): string[] {
  return readdirSync(FOLDER)
    .filter((name) => /^\d{3}-.*\.sql$/.test(name))
    .sort();
}

/** All or none. */
async function applyMissing(db: Queries): Promise<string[]> {
  const files = migrationFiles();
  // Asked first without the lock, so that a start with nothing to do needs no right to create anything.
  if ((await pending(db, files)).length === 0) return [];
  const applying = db.transaction().execute(async (trx) => {
    // The transaction's lock, not the session's, works through PgBouncer.
    await sql`select pg_advisory_xact_lock(${sql.raw(ADVISORY_LOCK)})`.execute(trx);
    // While it waits for a table, so does everyone behind it, the running replicas' revocations included.
    await sql`set local lock_timeout = '100ms'`.execute(trx);
    await actAsOwner(trx);
    const { rows } = await sql`select from pg_namespace where nspname = 'antgate'`.execute(trx);
    if (rows.length === 0) await sql`create schema antgate`.execute(trx);
    await sql`create table if not exists antgate.migration (
      version integer primary key, name text not null, applied_at timestamptz not null default now())`.execute(trx);
    const missing = await pending(trx, files);
    for (const name of missing) {
      await sql.raw(readFileSync(new URL(name, FOLDER), 'utf8')).execute(trx);
      await sql`insert into antgate.migration (version, name) values (${versionOf(name)}, ${name})`.execute(trx);
    }
    return missing;
  });
  return applying.catch((error) => {
    if (!isLockTimeout(error)) throw error;
    throw new AntgateError(
      'database_unavailable',
      "the schema cannot be migrated while a backup or an open transaction uses antgate's tables; let that end first",
    );
  });
}

/** Triggers run as their function's owner, so what a superuser adds must belong to whoever owns the rest. */
async function actAsOwner(trx: Queries): Promise<void> {
  await sql`select set_config('role', tableowner, true) from pg_tables
    where schemaname = 'antgate' and tablename = 'migration' and tableowner <> current_user`
    .execute(trx)
    .catch((error) => {
      if (isUnavailable(error)) throw error;
      throw new AntgateError(
        'database_refused',
        `only the owner of antgate's tables can migrate them: ${messageOf(error)}`,
      );
    });
}

async function pending(db: Queries, files: readonly string[]): Promise<string[]> {
  const table = await sql`select 1 from pg_tables where schemaname = 'antgate' and tablename = 'migration'`.execute(db);
  if (table.rows.length === 0) return [...files];
  const { rows } = await sql<{ version: number }>`select version from antgate.migration`.execute(db);
  const applied = rows.map((row) => row.version);
  const [stored, known] = [Math.max(...applied), Math.max(...files.map(versionOf))];
  if (stored > known) {
    throw new AntgateError(
      'schema_too_new',
      `the database's schema is version ${stored}, newer than the version ${known} that this antgate knows; upgrade antgate`,
    );
  }
  return files.filter((name) => !applied.includes(versionOf(name)));
}

function versionOf(file: string): number {
  return Number.parseInt(file, 10);
}

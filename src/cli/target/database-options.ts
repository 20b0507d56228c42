import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { AntgateError } from '../../base/errors.ts';
import type { Database, DatabaseLocation } from '../../store/database.ts';
import { openDatabase } from '../../store/open-database.ts';
import { secretFromEnvironment } from '../input/options.ts';

export interface DatabaseOptions {
  readonly databaseUrl?: string;
  readonly dataDir?: string;
  /** Set by a command that must not migrate the database. */
  readonly onlyAsks?: boolean;
}

const DEFAULT_DATA_DIR = 'antgate-data';

export function addDatabaseOptions(command: Command): Command {
  return command
    .option('--database-url <url>', 'Postgres (env: ANTGATE_DATABASE_URL or DATABASE_URL, or either with _FILE)')
    .option('--data-dir <dir>', `the embedded database (default: ${DEFAULT_DATA_DIR}, env: ANTGATE_DATA_DIR)`);
}

/** Flags come before the environment, and antgate's own variables before DATABASE_URL. Null when none is set. */
function configuredLocation({ databaseUrl, dataDir }: DatabaseOptions): DatabaseLocation | null {
  return (
    oneOf(databaseUrl, dataDir) ??
    oneOf(secretFromEnvironment('ANTGATE_DATABASE_URL'), process.env.ANTGATE_DATA_DIR || undefined) ??
    oneOf(secretFromEnvironment('DATABASE_URL'), undefined)
  );
}

export function locationOf(options: DatabaseOptions): DatabaseLocation {
  return configuredLocation(options) ?? { kind: 'folder', path: DEFAULT_DATA_DIR };
}

/** Opens and migrates the database for the length of one command. */
export async function withDatabase<Result>(
  options: DatabaseOptions,
  use: (database: Database) => Promise<Result>,
): Promise<Result> {
  const database = await openDatabase(locationOf(options));
  try {
    const { migrate, requireMigrated } = await import('../../store/migrate.ts');
    await (options.onlyAsks ? requireMigrated : migrate)(database.main);
    return await use(database);
  } finally {
    await database.close();
  }
}

/** Refuses a folder with no database in it: opening would create one, and a mistyped name would pass for an empty policy. */
export function withExistingDatabase<Result>(
  options: DatabaseOptions,
  use: (database: Database) => Promise<Result>,
  remedy = 'give --data-dir, --database-url or --server',
): Promise<Result> {
  const location = locationOf(options);
  if (location.kind !== 'folder' || existsSync(join(location.path, 'pgdata'))) return withDatabase(options, use);
  throw new AntgateError('bad_usage', `there is no database in ${location.path}; ${remedy}`);
}

/** Whom the audit log credits with a command's changes. */
export function commandActor(): string {
  try {
    return `cli:${userInfo().username}`;
  } catch {
    // A container may run under an id that has no name.
    return 'cli';
  }
}

function oneOf(url: string | undefined, path: string | undefined): DatabaseLocation | null {
  if (url !== undefined && path !== undefined) {
    throw new AntgateError(
      'bad_usage',
      'both a database URL and a data folder are set; keep --database-url or --data-dir',
    );
  }
  if (url !== undefined) return { kind: 'postgres', url };
  if (path === '') throw new AntgateError('bad_usage', '--data-dir is empty; name a folder');
  return path === undefined ? null : { kind: 'folder', path };
}

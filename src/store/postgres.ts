import type { PostgresPool, PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { AntgateError, messageOf } from '../policy/errors.ts';
import { cancelQuery } from './cancel-query.ts';
import type { Database } from './database.ts';
import { Kysely, PostgresDialect } from './kysely.ts';
import { PostgresListener } from './postgres-listener.ts';
import type { Queries } from './schema.ts';

interface PoolLimits {
  readonly connections: number;
  /** For a free connection. */
  readonly waitMs: number;
  readonly queryMs: number;
}

const MAIN: PoolLimits = { connections: 3, waitMs: 5000, queryMs: 120_000 };
// A second connection would only wait for the first one's lock.
const POLICY_EDITS: PoolLimits = { connections: 1, waitMs: 120_000, queryMs: 120_000 };
const ACCESS: PoolLimits = { connections: 2, waitMs: 10_000, queryMs: 30_000 };
const SIGN_INS: PoolLimits = { connections: 3, waitMs: 3000, queryMs: 3000 };
const LOOKUPS: PoolLimits = { connections: 1, waitMs: 1500, queryMs: 1500 };
const FEED: PoolLimits = { connections: 3, waitMs: 3000, queryMs: 10_000 };

/** The least time that a transaction may stand idle before Postgres takes its replica for dead. */
const ABANDONED_MS = 10_000;

/** Connection exceptions, exhausted resources, cancelling, shutdown or start-up, and what a standby refuses. */
const PASSING_STATE = /^(?:08|53|57|25006|0A000)/;

export function openPostgres(url: string): Database {
  const config = { connectionString: withPsqlMeaning(url), fallback_application_name: 'antgate', keepAlive: true };
  checkUrl(config);
  const pools = {
    main: connect(config, MAIN),
    policyEdits: connect(config, POLICY_EDITS),
    access: connect(config, ACCESS),
    signIns: connect(config, SIGN_INS),
    lookups: connect(config, LOOKUPS),
    feed: connect(config, FEED),
  };
  let listening: PostgresListener | undefined;
  return {
    ...pools,
    takesTurns: false,
    listen(listener) {
      listening = new PostgresListener(config, listener);
    },
    async close() {
      listening?.close();
      await Promise.all(Object.values(pools).map((pool) => pool.destroy()));
    },
  };
}

/** The driver would read every `sslmode` as `verify-full`, and so refuse a URL that works in psql. */
function withPsqlMeaning(url: string): string {
  const differs = /[?&]sslmode=(?:prefer|require|verify-ca)(?:&|$)/.test(url) && !/[?&]uselibpqcompat=/.test(url);
  return differs ? `${url}&uselibpqcompat=true` : url;
}

/** The message never quotes the URL, which may hold a password. */
function checkUrl(config: pg.ClientConfig): void {
  try {
    if (!/^postgres(?:ql)?:\/\//.test(config.connectionString ?? '')) throw new Error('it must begin with postgres://');
    new pg.Client(config);
  } catch (error) {
    throw new AntgateError('bad_database_url', `the database URL cannot be used: ${messageOf(error)}`);
  }
}

function connect(config: pg.ClientConfig, limits: PoolLimits): Queries {
  // Time-outs are the client's: a server that hangs enforces none, and PgBouncer refuses them as options.
  const pool = new pg.Pool({
    ...config,
    max: limits.connections,
    connectionTimeoutMillis: limits.waitMs,
    query_timeout: limits.queryMs,
    allowExitOnIdle: true,
  });
  // The next query reports a lost connection; unheard, these events would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  // Writers lock and then read, which only works at this level, whatever the database's default. And a
  // replica that vanishes in the middle must not keep its locks until TCP gives up on it.
  const begin = `begin isolation level read committed;
    set local idle_in_transaction_session_timeout = ${Math.max(ABANDONED_MS, limits.queryMs)}`;
  const guarded: PostgresPool = {
    connect: () =>
      pool.connect().then(
        (client) => guard(client, begin),
        (error) => Promise.reject(connectionFailure(error)),
      ),
    end: () => pool.end(),
  };
  return new Kysely({ dialect: new PostgresDialect({ pool: guarded }) });
}

/** A connection that failed or timed out may still be inside its query, so it is never used again. */
function guard(client: pg.PoolClient, begin: string): PostgresPoolClient {
  let failure: AntgateError | undefined;
  const query = async (text: string, values: unknown[]): Promise<unknown> => {
    if (failure) throw failure;
    try {
      return await client.query(text === 'begin' ? begin : text, values);
    } catch (error) {
      if (isRefusal(error)) throw error;
      failure = unavailable(error);
      throw failure;
    }
  };
  const release = (): void => {
    if (failure) void cancelQuery(client).then(() => client.release(failure));
    else client.release();
  };
  return { query: query as PostgresPoolClient['query'], release };
}

function connectionFailure(error: unknown): AntgateError {
  const misconfigured = isRefusal(error) || /certificate|SSL|SASL/i.test(messageOf(error));
  if (!misconfigured) return unavailable(error);
  return new AntgateError('database_refused', `cannot connect to the database: ${messageOf(error)}`, { cause: error });
}

/** The server is well, and said no. */
function isRefusal(error: unknown): boolean {
  return error instanceof pg.DatabaseError && !PASSING_STATE.test(error.code ?? '');
}

function unavailable(cause: unknown): AntgateError {
  return new AntgateError('database_unavailable', `the database is unavailable: ${messageOf(cause)}`, { cause });
}

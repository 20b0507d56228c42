import type { PostgresPool, PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { AntgateError, messageOf } from '../../base/errors.ts';
import type { Database } from '../database.ts';
import { Kysely, PostgresDialect } from '../kysely.ts';
import type { Queries } from '../schema.ts';
import { explainUnstorable } from '../unstorable-text.ts';
import { cancelQuery } from './cancel-query.ts';
import { PostgresClient, type PostgresConfig } from './client.ts';
import { PostgresListener } from './listener.ts';
import { beginIn, openSession, type Session } from './session.ts';
import { readPostgresUrl } from './url.ts';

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

/** Connection exceptions, exhausted resources, cancelling, shutdown or start-up, time-outs, and what a standby refuses. */
const PASSING_STATE = /^(?:08|53|57|25P03|25P04|25006|0A000)/;
/** At sign-on, an encoding that cannot be converted to UTF-8. */
const UNSUPPORTED_STATE = '0A000';

export function openPostgres(url: string): Database {
  const config = readPostgresUrl(url);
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
    listen(listener) {
      listening = new PostgresListener(config, listener);
    },
    async close() {
      listening?.close();
      await Promise.all(Object.values(pools).map((pool) => pool.destroy()));
    },
  };
}

function connect(config: PostgresConfig, limits: PoolLimits): Queries {
  const sessions = new WeakMap<pg.ClientBase, Session>();
  // Time-outs are the client's: a server that hangs enforces none, and PgBouncer refuses them as options.
  const pool = new pg.Pool({
    query_timeout: limits.queryMs,
    ...config,
    Client: PostgresClient,
    max: limits.connections,
    connectionTimeoutMillis: limits.waitMs,
    allowExitOnIdle: true,
    onConnect: async (client) => void sessions.set(client, await openSession(client as pg.Client)),
  });
  // The next query reports a lost connection; unheard, these events would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
  const guarded: PostgresPool = {
    connect: () =>
      pool.connect().then(
        (client) => guard(client, sessions.get(client) as Session, Math.max(ABANDONED_MS, limits.queryMs)),
        (error) => Promise.reject(connectionFailure(error)),
      ),
    end: () => pool.end(),
  };
  return new Kysely({ dialect: new PostgresDialect({ pool: guarded }) });
}

/** A connection that failed or timed out may still be inside its query, so it is never used again. */
function guard(client: pg.PoolClient, session: Session, idleMs: number): PostgresPoolClient {
  let failure: AntgateError | undefined;
  let inTransaction = false;
  const send = async (text: string, values?: unknown[]): Promise<unknown> => {
    if (failure) throw failure;
    try {
      return await client.query(text, values);
    } catch (error) {
      if (isRefusal(error)) throw explainUnstorable(error);
      failure = unavailable(error);
      throw failure;
    }
  };
  const query = async (text: string, values: unknown[]): Promise<unknown> => {
    const modes = /^(?:begin$|start transaction\b)(.*)/.exec(text)?.[1]?.trim();
    if (modes !== undefined) {
      inTransaction = true;
      return send(beginIn(session, modes, idleMs));
    }
    if (inTransaction || !session.pooled) {
      if (text === 'commit' || text === 'rollback') inTransaction = false;
      return send(text, values);
    }
    try {
      await send(beginIn(session, '', idleMs));
      return await send(text, values);
    } finally {
      // After a refusal, this rolls back.
      await send('commit');
    }
  };
  const release = (): void => {
    if (failure) void cancelQuery(client).then(() => client.release(failure));
    // One whose transaction could not begin would refuse the next user's statements.
    else client.release(inTransaction);
  };
  return { query: query as PostgresPoolClient['query'], release };
}

function connectionFailure(error: unknown): AntgateError {
  const unsupported = error instanceof pg.DatabaseError && error.code === UNSUPPORTED_STATE;
  // PgBouncer gives every refusal the code of a connection exception.
  const misconfigured = /certificate|SSL|SASL/i.test(messageOf(error));
  if (!(error instanceof AntgateError || isRefusal(error) || unsupported || misconfigured)) return unavailable(error);
  return new AntgateError('database_refused', `cannot connect to the database: ${messageOf(error)}`, { cause: error });
}

/** The server is well, and said no. */
function isRefusal(error: unknown): boolean {
  return error instanceof pg.DatabaseError && !PASSING_STATE.test(error.code ?? '');
}

function unavailable(cause: unknown): AntgateError {
  return new AntgateError('database_unavailable', `the database is unavailable: ${messageOf(cause)}`, { cause });
}

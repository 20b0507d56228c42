import type pg from 'pg';
import { AntgateError } from '../../base/errors.ts';

/** The change feed needs pg_current_snapshot. */
const OLDEST_MAJOR = 13;

/** What antgate's statements and the driver's parsers take for granted, whatever a database or role has as default. */
const SETTINGS = {
  // Writers lock and then read, which only works at this level.
  default_transaction_isolation: 'read committed',
  default_transaction_read_only: 'off',
  datestyle: 'ISO, MDY',
  intervalstyle: 'postgres',
  timezone: 'UTC',
  extra_float_digits: '3',
  standard_conforming_strings: 'on',
  array_nulls: 'on',
  transform_null_equals: 'off',
};

function applySettings(toTransaction: boolean): string {
  const set = (name: string, value: string): string => `pg_catalog.set_config('${name}', ${value}, ${toTransaction})`;
  const current = (name: string): string => `pg_catalog.current_setting('${name}', true)`;
  const change = (name: string, value: string): string =>
    `case when ${current(name)} operator(pg_catalog.<>) '${value}' then ${set(name, `'${value}'`)} end`;
  // The rest of the search path stays, for triggers of the operator's own. The last two are changed only if need be:
  // Postgres 13 lacks the one, and the other, which turns foreign keys off, takes a superuser.
  return `
    select ${Object.entries(SETTINGS).map(([name, value]) => set(name, `'${value}'`))},
    ${set('search_path', `pg_catalog.rtrim(pg_catalog.concat('pg_catalog,', ${current('search_path')}), ', ')`)},
    ${change('idle_session_timeout', '0')}, ${change('session_replication_role', 'origin')}`;
}

/** How statements must be sent on one connection. */
export interface Session {
  /** A pooler may give each transaction another session, shared with other programs, so nothing can be left in it. */
  readonly pooled: boolean;
  readonly standby: boolean;
}

/** Refuses a server that is too old, and gives a session of antgate's own its settings. */
export async function openSession(client: pg.Client): Promise<Session> {
  const { rows } = await client.query(`
    select pg_catalog.pg_backend_pid() as pid, pg_catalog.pg_is_in_recovery() as standby,
      pg_catalog.current_setting('server_version') as version`);
  const [{ pid, standby, version }] = rows;
  if (Number.parseInt(version, 10) < OLDEST_MAJOR) {
    throw new AntgateError('database_refused', `it is Postgres ${version}, and antgate needs ${OLDEST_MAJOR} or later`);
  }
  const pooled = isThroughPooler(client, pid);
  if (!pooled) await client.query(applySettings(false));
  return { pooled, standby };
}

/** A pooler greets its client with a process id of its own making. */
export function isThroughPooler(client: pg.Client, backendPid: number): boolean {
  return (client as pg.Client & { processID: number }).processID !== backendPid;
}

const FOR_TRANSACTION = applySettings(true);

/** `modes` are as in `set transaction`. A transaction that stands idle for `idleMs` is taken for abandoned. */
export function beginIn({ pooled, standby }: Session, modes: string, idleMs: number): string {
  return [
    `begin isolation level read committed${pooled && !standby ? ' read write' : ''}`,
    modes && `set transaction ${modes}`,
    // A replica that vanishes in the middle must not keep its locks until TCP gives up on it.
    !modes.includes('read only') && `set local idle_in_transaction_session_timeout = ${idleMs}`,
    pooled && FOR_TRANSACTION,
  ]
    .filter(Boolean)
    .join('; ');
}

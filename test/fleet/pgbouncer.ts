import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { asPostgresUser, runSql } from '../support/postgres.ts';
import { findProgram, freePort, scratchFolder, startProgram } from '../support/programs.ts';

const pgbouncer = findProgram('pgbouncer');

export const PGBOUNCER = { 'PgBouncer (Debian: pgbouncer)': pgbouncer };

/** In transaction mode by default, with so few server connections that clients are sure to share them. */
export async function startPgBouncer(postgres, mode = 'transaction', poolSize = mode === 'session' ? 20 : 4) {
  const port = await freePort();
  const file = join(scratchFolder('pgbouncer'), 'pgbouncer.ini');
  writeFileSync(
    file,
    `[databases]
* = host=127.0.0.1 port=${postgres.port} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = ${mode}
default_pool_size = ${poolSize}
`,
  );
  const program = startProgram(pgbouncer, [file], asPostgresUser());
  const urlFor = (databaseUrl) => Object.assign(new URL(databaseUrl), { port }).href;
  await program.until(() => runSql(urlFor('postgres://postgres@127.0.0.1/postgres'), 'select 1'), 'PgBouncer answers');
  return Object.assign(program, { urlFor });
}

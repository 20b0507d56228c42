import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { findProgram, freePort, scratchFolder, startProgram } from './programs.ts';

const [server, install] = [findProgram('mariadbd'), findProgram('mariadb-install-db')];

export const MARIADB = { 'MariaDB (Debian: mariadb-server)': server && install };

/** Runs one or more statements on a connection of their own. */
export async function runMysql(uri, text, values = undefined) {
  const client = await createConnection({ uri, multipleStatements: true });
  try {
    return (await client.query(text, values))[0];
  } finally {
    await client.end();
  }
}

/** `serverFlags` are extra, such as `--ssl-cert=...`. */
export async function startMariadb(serverFlags = []) {
  const folder = scratchFolder('mariadb');
  const flags = [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--user=${userInfo().username}`,
    '--innodb-log-file-size=4M',
    '--innodb-flush-log-at-trx-commit=0',
  ];
  execFileSync(install, [...flags, '--auth-root-authentication-method=normal', '--skip-test-db'], { stdio: 'pipe' });
  const port = await freePort();
  const program = startProgram(server, [
    ...flags,
    `--port=${port}`,
    '--bind-address=127.0.0.1',
    `--socket=${join(folder, 'socket')}`,
    '--character-set-server=utf8mb4',
    ...serverFlags,
  ]);
  const urlOf = (database) => `mysql://root@127.0.0.1:${port}/${database}`;
  await program.until(() => runMysql(urlOf('mysql'), 'select 1'), 'MariaDB accepts connections');
  let databases = 0;
  return {
    port,
    /** Returns the URL of a new, empty database. */
    async createDatabase() {
      const name = `test_${++databases}`;
      await runMysql(urlOf('mysql'), `create database ${name}`);
      return urlOf(name);
    },
    async stop() {
      await program.stop('SIGKILL');
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

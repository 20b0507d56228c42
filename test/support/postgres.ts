import { execFileSync } from 'node:child_process';
import { chownSync, cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { CACHE, findProgram, freePort, scratchFolder, startProgram } from './programs.ts';

const DEBIAN_FOLDER = '/usr/lib/postgresql';
const debianBins = existsSync(DEBIAN_FOLDER)
  ? readdirSync(DEBIAN_FOLDER).map((v) => join(DEBIAN_FOLDER, v, 'bin'))
  : [];
const initdb = findProgram('initdb', debianBins);

/** ANTGATE_POSTGRES_MAJOR picks a server from the cache folder. Those come without pg_dump and the other clients. */
const major = process.env.ANTGATE_POSTGRES_MAJOR;
const picked = major ? join(CACHE, `postgres-${major}`) : null;

export const POSTGRES = {
  'Postgres (Debian: postgresql)': initdb,
  ...(picked && { [`Postgres ${major} (.ci/install-postgres)`]: existsSync(picked) ? picked : null }),
};

/** A program of the Postgres that is installed on the machine. */
export function postgresProgram(name) {
  return join(dirname(initdb), name);
}

let reachable = null;

function pickedProgram(name) {
  if (!picked) return postgresProgram(name);
  if (!reachable) {
    // A server that drops root cannot enter root's home, where the cache folder is.
    reachable = asPostgresUser().uid ? scratchFolder('postgres-programs') : picked;
    if (reachable !== picked) cpSync(picked, reachable, { recursive: true, verbatimSymlinks: true });
  }
  return join(reachable, 'bin', name);
}

/** Spawn options that drop root, which Postgres and PgBouncer refuse to run as. */
export function asPostgresUser() {
  if (process.getuid?.() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  return { uid: id('-u'), gid: id('-g') };
}

/** Runs statements as a person in psql would: on a connection of their own. Returns the last one's rows. */
export async function runSql(url, text, values = undefined) {
  const client = new pg.Client({ connectionString: url });
  client.on('error', () => {});
  await client.connect();
  try {
    return [await client.query(text, values)].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/** `settings` are extra server settings, such as `{ ssl: 'on' }`. */
export async function startPostgres(settings = {}, programOf = pickedProgram) {
  const folder = scratchFolder('postgres');
  const owner = asPostgresUser();
  if (owner.uid) chownSync(folder, owner.uid, owner.gid);
  const options = { ...owner, cwd: folder };
  const data = join(folder, 'data');
  execFileSync(
    programOf('initdb'),
    ['-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    options,
  );
  const port = await freePort();
  const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: folder, fsync: 'off', ...settings };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const urlOf = (database) => `postgres://postgres@127.0.0.1:${port}/${database}`;
  let [databases, standbys] = [0, 0];
  const postgres = {
    port,
    folder,
    program: null,
    async start() {
      postgres.program = startProgram(programOf('postgres'), ['-D', data, ...flags], options);
      await postgres.program.until(() => runSql(urlOf('postgres'), 'select 1'), 'Postgres accepts connections');
    },
    /** SIGINT is a fast shutdown and SIGQUIT a crash; the data stays for `start`. */
    halt: (signal = 'SIGINT') => postgres.program.stop(signal),
    /** Returns the URL of a new, empty database. `clauses` follow its name in `create database`. */
    async createDatabase(clauses = '') {
      const name = `test_${++databases}`;
      await runSql(urlOf('postgres'), `create database ${name} ${clauses}`);
      return urlOf(name);
    },
    /** Starts a standby on a copy of the data as it is now. Gives the program, with its `port`. */
    async startStandby() {
      const [copy, port] = [join(folder, `standby-${++standbys}`), await freePort()];
      await postgres.halt();
      execFileSync('cp', ['-a', data, copy], options);
      execFileSync('touch', [join(copy, 'standby.signal')], options);
      await postgres.start();
      const standby = startProgram(programOf('postgres'), ['-D', copy, ...flags, '-p', `${port}`], options);
      const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
      await standby.until(() => runSql(url, 'select 1'), 'the standby answers');
      return Object.assign(standby, { port });
    },
    async stop() {
      await postgres.halt('SIGQUIT');
      rmSync(folder, { recursive: true, force: true });
    },
  };
  await postgres.start();
  return postgres;
}

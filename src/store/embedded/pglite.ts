import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import type { PostgresPool, PostgresPoolClient } from 'kysely';
import { AntgateError, messageOf } from '../../base/errors.ts';
import { CHANGE_CHANNEL, type Database } from '../database.ts';
import { Kysely, PostgresDialect } from '../kysely.ts';
import type { Schema } from '../schema.ts';
import { explainUnstorable } from '../unstorable-text.ts';
import { LOG_SIZE_PARAMS, startEmbeddedUpkeep } from './upkeep.ts';

/** Of the Postgres in the pinned PGlite, which opens no other major's files. */
const POSTGRES_MAJOR = '19';
const OPTIONS = { startParams: [...PGlite.defaultStartParams, ...LOG_SIZE_PARAMS] };

/** PGlite in a locked folder, or in memory when there is none. */
export async function openEmbedded(folder: string | null): Promise<Database> {
  const unlock = folder === null ? () => {} : (await import('./folder-lock.ts')).lockFolder(folder);
  let pglite: PGlite;
  try {
    pglite = await (folder === null ? PGlite.create(OPTIONS) : openFolder(folder));
  } catch (error) {
    unlock();
    throw new AntgateError('bad_data_dir', `cannot open the data folder ${folder}: ${messageOf(error)}`);
  }
  const pool = poolOfOne(pglite);
  const queries = new Kysely<Schema>({ dialect: new PostgresDialect({ pool }) });
  const finishUpkeep = await startEmbeddedUpkeep(queries);
  return {
    main: queries,
    policyEdits: queries,
    access: queries,
    signIns: queries,
    lookups: queries,
    feed: queries,
    listen(listener) {
      pool
        .connect()
        .then((turn) => pglite.listen(CHANGE_CHANNEL, () => listener.wake()).finally(() => turn.release()))
        .catch((error) => listener.lost(error));
    },
    async close() {
      await finishUpkeep();
      const turn = await pool.connect();
      await pglite.close().finally(() => turn.release());
      unlock();
    },
  };
}

async function openFolder(folder: string): Promise<PGlite> {
  const data = join(resolve(folder), 'pgdata');
  if (!existsSync(data)) {
    if (existsSync(join(folder, 'PG_VERSION'))) {
      throw new Error(
        "it holds Postgres's own files; give the folder above pgdata, or a running server in --database-url",
      );
    }
    // Made under another name, so that a first start which is killed leaves nothing half-made in the way.
    const draft = `${data}.new`;
    rmSync(draft, { recursive: true, force: true });
    await (await PGlite.create(draft)).close();
    renameSync(draft, data);
  }
  checkMajor(data);
  return PGlite.create(data, OPTIONS);
}

function checkMajor(data: string): void {
  const file = join(data, 'PG_VERSION');
  if (!existsSync(file)) {
    if (readdirSync(data).length === 0) return;
    throw new Error('pgdata has no PG_VERSION, so it is damaged or no database; restore it from a copy');
  }
  const major = readFileSync(file, 'utf8').trim();
  if (major === POSTGRES_MAJOR) return;
  throw new Error(
    `its files are of Postgres ${major}, and this antgate embeds Postgres ${POSTGRES_MAJOR}; run "antgate export" with the antgate that made it, and import that into a new folder`,
  );
}

/** PGlite is one session, so callers take turns, and a transaction keeps its turn to its end. */
function poolOfOne(pglite: PGlite): PostgresPool {
  let lastTurn = Promise.resolve();
  const query = async (text: string, values: unknown[]): Promise<unknown> => {
    // Only `exec` takes several statements, as a migration has.
    const answer = values.length === 0 ? pglite.exec(text).then((all) => all.at(-1)) : pglite.query(text, values);
    const result = await answer.catch((error) => Promise.reject(explainUnstorable(error)));
    return { command: 'UPDATE', rowCount: result?.affectedRows ?? 0, rows: result?.rows ?? [] };
  };
  return {
    async connect() {
      const previous = lastTurn;
      let release = (): void => {};
      lastTurn = new Promise((resolve) => {
        release = resolve;
      });
      await previous;
      // PGlite answers without ever yielding to the event loop, which would starve checks during a long job.
      await new Promise(setImmediate);
      return { query: query as PostgresPoolClient['query'], release };
    },
    end: async () => {},
  };
}

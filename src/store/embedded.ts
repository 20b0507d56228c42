import { existsSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import type { PostgresPool, PostgresPoolClient } from 'kysely';
import { AntgateError, messageOf } from '../policy/errors.ts';
import { CHANGE_CHANNEL, type Database } from './database.ts';
import { Kysely, PostgresDialect } from './kysely.ts';
import type { Schema } from './schema.ts';

/** PGlite in a locked folder, or in memory when there is none. */
export async function openEmbedded(folder: string | null): Promise<Database> {
  const unlock = folder === null ? () => {} : (await import('./folder-lock.ts')).lockFolder(folder);
  let pglite: PGlite;
  try {
    pglite = await (folder === null ? PGlite.create() : openFolder(folder));
  } catch (error) {
    unlock();
    throw new AntgateError('bad_data_dir', `cannot open the data folder ${folder}: ${messageOf(error)}`);
  }
  const pool = poolOfOne(pglite);
  const queries = new Kysely<Schema>({ dialect: new PostgresDialect({ pool }) });
  return {
    main: queries,
    policyEdits: queries,
    access: queries,
    signIns: queries,
    lookups: queries,
    feed: queries,
    takesTurns: true,
    listen(listener) {
      pool
        .connect()
        .then((turn) => pglite.listen(CHANGE_CHANNEL, () => listener.wake()).finally(() => turn.release()))
        .catch((error) => listener.lost(error));
    },
    async close() {
      const turn = await pool.connect();
      await pglite.close().finally(() => turn.release());
      unlock();
    },
  };
}

async function openFolder(folder: string): Promise<PGlite> {
  const data = join(resolve(folder), 'pgdata');
  if (!existsSync(data)) {
    // Made under another name, so that a first start which is killed leaves nothing half-made in the way.
    const draft = `${data}.new`;
    rmSync(draft, { recursive: true, force: true });
    await (await PGlite.create(draft)).close();
    renameSync(draft, data);
  }
  return PGlite.create(data);
}

/** PGlite is one session, so callers take turns, and a transaction keeps its turn to its end. */
function poolOfOne(pglite: PGlite): PostgresPool {
  let lastTurn = Promise.resolve();
  const query = async (text: string, values: unknown[]): Promise<unknown> => {
    // Only `exec` takes several statements, as a migration has.
    const result = values.length === 0 ? (await pglite.exec(text)).at(-1) : await pglite.query(text, values);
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

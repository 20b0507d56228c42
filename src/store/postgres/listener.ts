import { setTimeout as sleep } from 'node:timers/promises';
import { CHANGE_CHANNEL, type ChangeListener } from '../database.ts';
import { PostgresClient, type PostgresConfig } from './client.ts';
import { isThroughPooler } from './session.ts';

const HEARTBEAT_MS = 5000;
const RETRY_MS = 1000;
const PROBE_ROUNDS = 5;

/** Holds a LISTEN open. It only makes changes arrive sooner: the feed's poll is what guarantees them. */
export class PostgresListener {
  readonly #closed = new AbortController();

  constructor(config: PostgresConfig, listener: ChangeListener) {
    void this.#keepListening(config, listener);
  }

  close(): void {
    this.#closed.abort();
  }

  async #keepListening(config: PostgresConfig, listener: ChangeListener): Promise<void> {
    const { signal } = this.#closed;
    while (!signal.aborted) {
      const client = clientOf(config);
      const broken = new AbortController();
      const stop = (): void => broken.abort();
      signal.addEventListener('abort', stop);
      client.on('error', (error) => broken.abort(error)).on('notification', () => listener.wake());
      let listened = false;
      try {
        await client.connect();
        if (!(await keepsItsSession(client, config))) this.close();
        // Repeating LISTEN is the heartbeat that finds a connection which died silently.
        while (!signal.aborted) {
          await client.query(`listen ${CHANGE_CHANNEL}`);
          if (!listened) listener.wake();
          listened = true;
          await sleep(HEARTBEAT_MS, undefined, { signal: broken.signal });
        }
      } catch (error) {
        if (listened && !signal.aborted) listener.lost(broken.signal.reason ?? error);
      }
      signal.removeEventListener('abort', stop);
      client.end().catch(() => {});
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
  }
}

function clientOf(config: PostgresConfig): PostgresClient {
  return new PostgresClient({ ...config, connectionTimeoutMillis: HEARTBEAT_MS, query_timeout: HEARTBEAT_MS });
}

/**
 * False behind a pooler in transaction mode, where a LISTEN would stay on a session that nobody reads. Two clients that
 * take turns there soon meet in one session, or change theirs.
 */
async function keepsItsSession(client: PostgresClient, config: PostgresConfig): Promise<boolean> {
  const pidOf = async (asker: PostgresClient): Promise<number> =>
    (await asker.query('select pg_catalog.pg_backend_pid() as pid')).rows[0].pid;
  const own = await pidOf(client);
  if (!isThroughPooler(client, own)) return true;
  const other = clientOf(config).on('error', () => {});
  try {
    await other.connect();
    for (let round = 0; round < PROBE_ROUNDS; round++) {
      if ((await pidOf(other)) === own || (await pidOf(client)) !== own) return false;
    }
    return true;
  } finally {
    other.end().catch(() => {});
  }
}

import type { Logger } from 'pino';
import type { Clock } from '../base/clock.ts';
import { messageOf } from '../base/errors.ts';
import { SerialJob } from '../base/serial-job.ts';
import type { Database } from './database.ts';
import { sql } from './kysely.ts';
import { catchUpSequences, IS_SUBSCRIBER, SUBSCRIBER_FAULT } from './subscription.ts';

export interface Change {
  /** `user` is keyed by the user's id and `credential` by the token's hash. */
  readonly kind: string;
  /** Null: everything of that kind. */
  readonly key: string | null;
}

/** All that was committed between the previous poll and this one. */
export interface News {
  /** Taken before the poll, so nothing committed by then is missing. Endlessly old when the database is a copy. */
  readonly asOf: number;
  readonly revision: number;
  /** Null when changes may have been missed: forget everything. */
  readonly changes: readonly Change[] | null;
}

export interface Subscriber {
  /** Must drop what is outdated before it returns; a returned promise settles when it has reloaded. */
  receive(news: News): void | Promise<void>;
}

/** The sweeper keeps a change this long. */
export const CHANGE_RETENTION_MS = 60 * 60_000;
const MAX_CHANGES_PER_POLL = 5000;

interface Poll {
  readonly snapshot: string;
  /** Differs after a crash, a failover or a restore, when transaction ids may have been used again. */
  readonly history: string;
  readonly isSubscriber: boolean;
  readonly revision: number;
  readonly changes: Change[] | null;
}

/** Tells subscribers what changed in the database: at once when notified, and otherwise at the next poll. */
export class ChangeFeed {
  listenerLosses = 0;
  readonly #database: Database;
  readonly #subscribers: readonly Subscriber[];
  readonly #clock: Clock;
  readonly #log: Logger;
  readonly #poller = new SerialJob(() => this.#poll());
  #last: { readonly poll: Poll; readonly asOf: number } | null = null;
  #failing = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(database: Database, subscribers: readonly Subscriber[], clock: Clock, log: Logger) {
    this.#database = database;
    this.#subscribers = subscribers;
    this.#clock = clock;
    this.#log = log;
  }

  start(pollMs: number): void {
    const wake = (): void => void (this.#timer && this.#poller.run().catch(() => {}));
    this.#timer = setInterval(wake, pollMs);
    this.#database.listen({
      wake,
      lost: (error) => {
        this.listenerLosses++;
        this.#log.warn({ cause: messageOf(error) }, 'lost the change listener; polling until it is back');
      },
    });
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  /** Resolves when all that was committed before this call counts in this process. */
  async catchUp(): Promise<void> {
    await (await this.#poller.run()).reloaded;
  }

  /** Resolves when every credential that was revoked before this call is refused in this process. */
  async forgetOutdated(): Promise<void> {
    await this.#poller.run();
  }

  /** Does not wait for reloads, so that compiling a large policy never holds up a revocation. */
  async #poll(): Promise<{ reloaded: Promise<unknown> }> {
    const asOf = this.#clock();
    const last = this.#last;
    const poll = await this.#query(last?.poll.snapshot ?? null).catch((error) => {
      if (!this.#failing) this.#log.error({ cause: messageOf(error) }, 'cannot read changes; deciding from memory');
      this.#failing = true;
      throw error;
    });
    if (this.#failing) this.#log.info('the database is back');
    this.#failing = false;
    const wasSubscriber = last?.poll.isSubscriber ?? false;
    if (poll.isSubscriber && !wasSubscriber)
      this.#log.error(`refusing to decide from this database: ${SUBSCRIBER_FAULT}`);
    if (wasSubscriber && !poll.isSubscriber) await catchUpSequences(this.#database.feed);
    this.#last = { poll, asOf };

    const changes = poll.changes ?? [];
    const complete =
      last?.poll.history === poll.history &&
      wasSubscriber === poll.isSubscriber &&
      asOf - last.asOf < CHANGE_RETENTION_MS / 2 &&
      changes.length <= MAX_CHANGES_PER_POLL;
    const news = {
      asOf: poll.isSubscriber ? Number.NEGATIVE_INFINITY : asOf,
      revision: poll.revision,
      changes: complete ? changes : null,
    };
    const reloaded = Promise.all(this.#subscribers.map((subscriber) => subscriber.receive(news)));
    // Subscribers log their own failures, and try again at the next poll.
    reloaded.catch(() => {});
    return { reloaded };
  }

  /** A change is new when the previous snapshot could not see its transaction: it was still open, or not begun. */
  async #query(since: string | null): Promise<Poll> {
    const { rows } = await sql<Poll & { marked: boolean }>`
      select pg_current_snapshot()::text as snapshot, revision, mark is not null as marked, ${IS_SUBSCRIBER} as "isSubscriber",
        concat_ws(' ', extract(epoch from pg_postmaster_start_time()), state.tableoid, mark) as history,
        (select json_agg(c) from (
          select distinct kind, key from antgate.change
          where (xid >= pg_snapshot_xmax(${since}::text::pg_snapshot) and xid < pg_snapshot_xmax(pg_current_snapshot()))
            or xid = any(array(select pg_snapshot_xip(${since}::text::pg_snapshot)))
          limit ${sql.lit(MAX_CHANGES_PER_POLL + 1)}
        ) c) as changes
      from antgate.policy_state state left join antgate.timeline on true`.execute(this.#database.feed);
    const poll = rows[0] as Poll & { marked: boolean };
    if (poll.marked) return poll;
    await sql`insert into antgate.timeline default values on conflict do nothing`.execute(this.#database.feed);
    return this.#query(since);
  }
}

import type { Logger } from 'pino';
import type { Clock } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import { SerialJob } from '../../base/serial-job.ts';
import { type CredentialKind, recordSightings } from '../../store/credentials.ts';
import { isUnavailable } from '../../store/database.ts';
import type { Queries } from '../../store/schema.ts';
import type { Activity } from './cached-credential.ts';

const MAX_LAG_MS = 60_000;
/** Each takes under 300 bytes, and holds nothing else of its credential. */
const MAX_PENDING = 200_000;
const BATCH = 1000;

/**
 * Writes last-seen times behind the checks. The stored time lags by at most a minute or a quarter of the
 * idle limit, so it is exact long before any replica could take the session for idle.
 */
export class ActivityWriter {
  readonly #db: Queries;
  readonly #clock: Clock;
  readonly #log: Logger;
  readonly #onGone: (hash: string) => void;
  readonly #pending = new Map<string, Activity>();
  readonly #writer = new SerialJob(() => this.#writeDue());
  #timer: NodeJS.Timeout | undefined;
  #closing = false;

  /** `onGone` hears of a credential whose row no longer exists. */
  constructor(db: Queries, clock: Clock, log: Logger, onGone: (hash: string) => void) {
    this.#db = db;
    this.#clock = clock;
    this.#log = log;
    this.#onGone = onGone;
  }

  start(everyMs: number): void {
    this.#timer = setInterval(() => this.#writer.run(), everyMs);
  }

  /** Writes all that is pending. */
  close(): Promise<void> {
    clearInterval(this.#timer);
    this.#closing = true;
    return this.#writer.run();
  }

  seen(activity: Activity, now: number): void {
    if (now <= activity.lastSeen) return;
    activity.lastSeen = now;
    if (this.#pending.get(activity.hash) === activity || this.#pending.size >= MAX_PENDING) return;
    this.#pending.set(activity.hash, activity);
    // Close to the idle limit, another replica may be about to ask, and the next tick could be too late.
    if (now - activity.storedSeen > activity.idleMs / 2) void this.#writer.run();
  }

  /** Gives a credential that was read afresh the sighting that is not yet written. */
  carryOver(activity: Activity): void {
    const earlier = this.#pending.get(activity.hash);
    if (earlier) this.seen(activity, earlier.lastSeen);
  }

  async #writeDue(): Promise<void> {
    const now = this.#clock();
    const due: Record<CredentialKind, Activity[]> = { session: [], token: [] };
    for (const activity of this.#pending.values()) {
      const lag = now - activity.storedSeen;
      if (this.#closing || lag >= Math.min(MAX_LAG_MS, activity.idleMs / 4)) due[activity.kind].push(activity);
    }
    try {
      for (const kind of ['session', 'token'] as const) {
        for (let from = 0; from < due[kind].length; from += BATCH)
          await this.#write(kind, due[kind].slice(from, from + BATCH));
      }
    } catch (error) {
      // They stay pending. The change feed reports an outage.
      if (!isUnavailable(error)) this.#log.error({ cause: messageOf(error) }, 'cannot write last-seen times');
    }
  }

  async #write(kind: CredentialKind, activities: readonly Activity[]): Promise<void> {
    const sightings = activities.map((activity) => ({ activity, hash: activity.hash, at: activity.lastSeen }));
    const skipped = new Map((await recordSightings(this.#db, kind, sightings)).map((row) => [row.hash, row.exists]));
    for (const { activity, hash, at } of sightings) {
      const exists = skipped.get(hash);
      if (exists === true) continue;
      if (exists === false) this.#onGone(hash);
      activity.storedSeen = at;
      if (exists === false || this.#pending.get(hash)?.lastSeen === at) this.#pending.delete(hash);
    }
  }
}

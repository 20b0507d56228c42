import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Clock } from '../../base/clock.ts';
import { AntgateError } from '../../base/errors.ts';
import { SerialJob } from '../../base/serial-job.ts';
import { anonymousBecause } from '../../decision/caller.ts';
import type { News, Subscriber } from '../../store/change-feed.ts';
import { findCredentials } from '../../store/credentials.ts';
import type { Database } from '../../store/database.ts';
import type { Identity } from '../identity.ts';
import { hashToken, isWellFormedToken } from '../opaque-token.ts';
import { Pacer } from '../pacer.ts';
import { ActivityWriter } from './activity-writer.ts';
import { CachedCredential } from './cached-credential.ts';
import { CredentialCache, isOutdatedBy } from './credential-cache.ts';

const UNKNOWN = anonymousBecause('the token is unknown, or was revoked');
const MALFORMED = anonymousBecause('the token is malformed');
/** Each holds its request's headers, which at their limit come to 200 MiB for all. */
const MAX_WAITING = 2048;
const UNKNOWN_GAP_MS = 1;
/** After a query that met an unknown token, so that a flood of them makes a hundred queries a second at most. */
const REST_MS = 10;

/** Turns a session or API token into a caller: from memory when warm, otherwise by a look-up shared with others. */
export class StoredCredentials implements Subscriber {
  readonly lookups = { hit: 0, miss: 0 };
  readonly activity: ActivityWriter;
  readonly #database: Database;
  readonly #clock: Clock;
  readonly #cache = new CredentialCache();
  // One query at a time for all who wait, so a flood of made-up tokens takes one connection.
  readonly #reader = new SerialJob(() => this.#readWanted());
  readonly #unknownAnswers = new Pacer(UNKNOWN_GAP_MS);
  #restUntil = 0;
  #wanted = new Set<string>();
  #waiting = 0;
  #changesDuringRead: News['changes'][] | null = null;

  constructor(database: Database, clock: Clock, log: Logger) {
    this.#database = database;
    this.#clock = clock;
    this.activity = new ActivityWriter(database.feed, clock, log, (hash) => this.forget(hash));
  }

  get cached(): number {
    return this.#cache.size;
  }

  get cachedBytes(): number {
    return this.#cache.bytes;
  }

  /** Rejects when the token cannot be looked up, which is not the same as its being unknown. */
  identify(token: string, now: number): Identity | Promise<Identity> {
    if (!isWellFormedToken(token)) return MALFORMED;
    const hash = hashToken(token);
    const cached = this.#cache.get(hash);
    if (cached === undefined || cached?.mayBeActiveElsewhere(now)) return this.#lookUp(hash);
    this.lookups.hit++;
    return this.#use(cached, now);
  }

  receive({ changes }: Pick<News, 'changes'>): void {
    this.#cache.forget(changes);
    this.#changesDuringRead?.push(changes);
  }

  forget(hash: string): void {
    this.receive({ changes: [{ kind: 'credential', key: hash }] });
  }

  #use(credential: CachedCredential | null, now: number): Identity {
    if (credential === null) return UNKNOWN;
    const identity = credential.identityAt(now);
    // A remembered caller's requests are not recorded: they would make the sign-in count as full again.
    if (identity.level === 'full') this.activity.seen(credential.activity, now);
    return identity;
  }

  async #lookUp(hash: string): Promise<Identity> {
    this.lookups.miss++;
    if (this.#waiting >= MAX_WAITING) {
      throw new AntgateError('overloaded', `more than ${MAX_WAITING} checks are waiting for the database`);
    }
    this.#wanted.add(hash);
    this.#waiting++;
    const credential = (await this.#reader.run().finally(() => this.#waiting--)).get(hash) ?? null;
    if (credential === null) await this.#unknownAnswers.wait();
    return this.#use(credential, this.#clock());
  }

  async #readWanted(): Promise<Map<string, CachedCredential>> {
    const hashes = this.#wanted;
    this.#wanted = new Set();
    const restMs = this.#restUntil - performance.now();
    if (restMs > 0) await sleep(restMs);
    const readAt = this.#clock();
    const changes: News['changes'][] = [];
    this.#changesDuringRead = changes;
    try {
      const found = new Map<string, CachedCredential>();
      for (const stored of await findCredentials(this.#database.lookups, [...hashes])) {
        // What changed while the query ran may answer those who asked before it, but must not be kept.
        const credential = changes.some((batch) => isOutdatedBy(batch, stored))
          ? new CachedCredential(stored, stored.roles, readAt)
          : this.#cache.add(stored, readAt);
        this.activity.carryOver(credential.activity);
        found.set(stored.hash, credential);
      }
      for (const hash of hashes) if (!found.has(hash)) this.#cache.addUnknown(hash);
      if (found.size < hashes.size) this.#restUntil = performance.now() + REST_MS;
      return found;
    } finally {
      this.#changesDuringRead = null;
    }
  }
}

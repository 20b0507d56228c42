import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { AntgateError, messageOf } from '../../base/errors.ts';
import { isPrintable } from '../../policy/names.ts';
import { sql } from '../../store/kysely.ts';
import type { Queries } from '../../store/schema.ts';
import { isUnstorable } from '../../store/unstorable-text.ts';
import { Pacer } from '../pacer.ts';
import { AttemptQueue } from './attempt-queue.ts';
import { hashPassword, isUpgradable, verifyPassword } from './password.ts';
import { type Reservation, reserveAttempt, settleAttempt, type ThrottleLimits, throttledAddress } from './throttle.ts';

export interface Account {
  readonly id: number;
  readonly username: string;
  /** The stored form that was verified. */
  readonly password: string;
}

export type PasswordResult =
  /** `stronger` is a new hash of the same password, when one was asked for and the stored form is weaker. */
  | { readonly outcome: 'verified'; readonly account: Account; readonly stronger: string | null }
  | { readonly outcome: 'bad_credentials' }
  | { readonly outcome: 'throttled'; readonly retryAfterSeconds: number };

export interface Claim {
  readonly username: string;
  readonly password: string;
  readonly ip: string | null;
}

interface Tried {
  readonly result: PasswordResult;
  readonly paddingMs: number;
}

const MAX_UNDECIDED_MS = 10_000;
const UNDECIDED_GAP_MS = 50;
const MAX_PADDING_MS = 1000;
const PADDING_DECAY = 0.98;
const REFUSAL_GAP_MS = 4;

/** The only way to try a password: queued, throttled, and no faster for a name that does not exist. */
export class PasswordCheck {
  readonly #db: Queries;
  readonly #limits: ThrottleLimits;
  readonly #log: Logger;
  readonly #queue = new AttemptQueue();
  readonly #refusals = new Pacer(REFUSAL_GAP_MS);
  #slowestMs = 0;

  constructor(db: Queries, limits: ThrottleLimits, log: Logger) {
    this.#db = db;
    this.#limits = limits;
    this.#log = log;
  }

  async verify(claim: Claim, upgrade = false): Promise<PasswordResult> {
    const { result, paddingMs } = await this.#tryInTurn(claim, upgrade).catch(async (error) => {
      await this.#refusals.wait();
      throw error;
    });
    if (result.outcome === 'throttled') await this.#refusals.wait();
    // Stored forms differ in cost, so every failure lasts as long as the slowest one did lately.
    if (paddingMs >= 1) await sleep(paddingMs);
    return result;
  }

  /** For a password that `verify` has just found right, when its stored form has changed since. It is no guess. */
  isStillRight(password: string, stored: string): Promise<boolean> {
    return this.#matches(password, stored);
  }

  /** It waits outside the queue for other attempts to end, so that it holds up nobody else. */
  async #tryInTurn(claim: Claim, upgrade: boolean): Promise<Tried> {
    const attempt = { address: throttledAddress(claim.ip), username: claim.username };
    const deadline = performance.now() + MAX_UNDECIDED_MS;
    do {
      const tried = await this.#queue.run(attempt.address, async (): Promise<Tried | null> => {
        const turn = await reserveAttempt(this.#db, this.#limits, attempt);
        if (turn === 'undecided') return null;
        if ('mark' in turn) return this.#try(turn, claim.password, upgrade);
        return { result: { outcome: 'throttled', ...turn }, paddingMs: 0 };
      });
      if (tried) return tried;
      await sleep(UNDECIDED_GAP_MS);
    } while (performance.now() < deadline);
    throw new AntgateError('overloaded', 'too many sign-ins from this address are under way; try again in a moment');
  }

  async #try(reservation: Reservation, password: string, upgrade: boolean): Promise<Tried> {
    const { account, paddingMs } = await this.#accountOpenedBy(reservation.username, password).catch(async (error) => {
      // The first fault is the one to report.
      await settleAttempt(this.#db, reservation, 'unchecked').catch(() => {});
      throw error;
    });
    await settleAttempt(this.#db, reservation, account ? 'right' : 'wrong');
    if (!account) return { result: { outcome: 'bad_credentials' }, paddingMs };
    const stronger = upgrade && isUpgradable(password, account.password) ? await this.#strongerHash(password) : null;
    return { result: { outcome: 'verified', account, stronger }, paddingMs: 0 };
  }

  async #accountOpenedBy(username: string, password: string): Promise<{ account: Account | null; paddingMs: number }> {
    const { account, decoy } = await this.#find(username).catch((error) =>
      // Nobody has a name that the database cannot hold.
      isUnstorable(error) ? this.#find(username, false) : Promise.reject(error),
    );
    const started = performance.now();
    const matches = await this.#matches(password, account?.password ?? decoy ?? '');
    const tookMs = performance.now() - started;
    this.#slowestMs = Math.min(MAX_PADDING_MS, Math.max(tookMs, this.#slowestMs * PADDING_DECAY));
    return { account: matches ? account : null, paddingMs: this.#slowestMs - tookMs };
  }

  /** The cause of a fault goes to the log alone, since anyone may try to sign in. */
  #matches(password: string, stored: string): Promise<boolean> {
    return verifyPassword(password, stored).catch((error) => {
      this.#log.error({ cause: messageOf(error) }, 'cannot check a password');
      throw new AntgateError('hashing_failed', 'the password could not be checked; try again in a moment');
    });
  }

  /** The sign-in does not depend on it. */
  #strongerHash(password: string): Promise<string | null> {
    return hashPassword(password).catch((error) => {
      this.#log.error({ cause: messageOf(error) }, 'cannot upgrade a password; its stored form stays');
      return null;
    });
  }

  /** An unknown name is checked against some real user's hash, always the same one, and so costs what real ones do. */
  async #find(
    username: string,
    mayExist = isPrintable(username),
  ): Promise<{ account: Account | null; decoy: string | null }> {
    // A phone adds a space after a word. Only SQL can make a name that really has one.
    const [typed, trimmed] = mayExist ? [username, username.trim()] : ['', ''];
    const pick = hash('sha256', username.trim(), 'buffer').readUInt32BE() / 2 ** 32;
    const { rows } = await sql<{ account: Account | null; decoy: string | null }>`
      select
        (select to_json(u) from antgate.user u
         where username in (${typed}, ${trimmed}) and password is not null
         order by username = ${typed} desc limit 1) as account,
        (select password from antgate.user where password is not null
         and id >= (select floor(${pick}::float8 * max(id))::integer from antgate.user where password is not null)
         order by id limit 1) as decoy`.execute(this.#db);
    return rows[0] as { account: Account | null; decoy: string | null };
  }
}

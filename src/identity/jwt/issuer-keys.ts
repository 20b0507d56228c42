import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import type { Logger } from 'pino';
import type { Clock } from '../../base/clock.ts';
import { AntgateError, messageOf } from '../../base/errors.ts';
import { fetchText } from './fetch-text.ts';
import { type Issuer, isSafeKeyUrl } from './issuer.ts';

const REFRESH_MS = 10 * 60_000;
/** However many unknown key ids arrive, the issuer is asked at most this often. */
const COOLDOWN_MS = 10_000;

/**
 * One issuer's public keys. jose's remote key set is not used because it drops its keys when a refresh
 * fails, and asks again for every token while the issuer is down.
 */
export class IssuerKeys {
  /** Moves when the set of keys changes, which voids what was verified with the old ones. */
  generation = 0;
  /** Why the last fetch failed; null when it worked. */
  failure: string | null = null;
  readonly #issuer: Issuer;
  readonly #clock: Clock;
  readonly #log: Logger;
  #keys: { readonly text: string; readonly find: JWTVerifyGetKey } | null = null;
  #fetchedAt = Number.NEGATIVE_INFINITY;
  #triedAt = Number.NEGATIVE_INFINITY;
  #fetching: Promise<void> = Promise.resolve();

  constructor(issuer: Issuer, clock: Clock, log: Logger) {
    this.#issuer = issuer;
    this.#clock = clock;
    this.#log = log;
    void this.#refresh();
    // By a timer and not by checks: an idle replica would greet its next caller with keys withdrawn long ago.
    setInterval(() => {
      if (this.#hasPassed(REFRESH_MS, this.#fetchedAt)) void this.#refresh();
    }, COOLDOWN_MS).unref();
  }

  readonly find: JWTVerifyGetKey = async (header, token) => {
    try {
      if (this.#keys) return await this.#keys.find(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
    }
    await this.#refresh();
    if (this.#keys) return this.#keys.find(header, token);
    throw new AntgateError('issuer_unavailable', `the keys of the issuer ${this.#issuer.name} could not be fetched`);
  };

  /** Also when the clock was set back that far. */
  #hasPassed(span: number, since: number): boolean {
    return Math.abs(this.#clock() - since) >= span;
  }

  #refresh(): Promise<void> {
    if (this.#hasPassed(COOLDOWN_MS, this.#triedAt)) {
      this.#triedAt = this.#clock();
      this.#fetching = this.#fetchKeys().then(
        () => this.#note(null),
        (error) => this.#note(messageOf(rootCauseOf(error))),
      );
    }
    return this.#fetching;
  }

  /** An outage is logged when it begins and ends, not at every try. */
  #note(cause: string | null): void {
    if (cause === this.failure) return;
    this.failure = cause;
    const issuer = this.#issuer.name;
    if (cause === null) this.#log.info({ issuer }, "fetched the issuer's keys again");
    else this.#log.warn({ issuer, cause }, "cannot fetch the issuer's keys; known keys still count");
  }

  async #fetchKeys(): Promise<void> {
    const text = await fetchText(this.#issuer.jwksUrl ?? (await this.#discover()));
    if (text !== this.#keys?.text) {
      this.#keys = { text, find: createLocalJWKSet(JSON.parse(text) as JSONWebKeySet) };
      this.generation++;
    }
    this.#fetchedAt = this.#clock();
  }

  async #discover(): Promise<string> {
    const { issuer } = this.#issuer;
    const text = await fetchText(`${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`);
    const found = JSON.parse(text) as { issuer?: unknown; jwks_uri?: unknown };
    if (found.issuer !== issuer)
      throw new Error(`its discovery document names the issuer ${JSON.stringify(found.issuer)}`);
    const url = String(found.jwks_uri);
    // Plain http is for an issuer on loopback. A remote one must not point antgate at this machine's own ports.
    if (isSafeKeyUrl(url) && ['https:', new URL(issuer).protocol].includes(new URL(url).protocol)) return url;
    throw new Error('its discovery document has no https jwks_uri');
  }
}

/** fetch says only that it failed, and keeps the reason, such as a proxy's refusal, in a chain of causes. */
function rootCauseOf(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error ? rootCauseOf(error.cause) : error;
}

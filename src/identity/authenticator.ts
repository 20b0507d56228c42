import { ANONYMOUS } from '../decision/caller.ts';
import type { Identity } from './identity.ts';
import type { JwtVerifier } from './jwt/jwt-verifier.ts';
import { hasTokenPrefix } from './opaque-token.ts';
import { basicTokenOf, bearerOf, type Presented, sessionCookiesOf } from './presented-credential.ts';
import type { StoredCredentials } from './stored/stored-credentials.ts';

type Found = Identity | Promise<Identity>;

/** Chooses the credential that counts, and finds its caller. Synchronous when that credential is warm. */
export class Authenticator {
  readonly #stored: StoredCredentials;
  readonly #jwts: JwtVerifier | null;

  constructor(stored: StoredCredentials, jwts: JwtVerifier | null) {
    this.#stored = stored;
    this.#jwts = jwts;
  }

  identify({ token, authorization, cookie }: Presented, now: number): Found {
    if (token) return this.#ifOurs(token, now) ?? this.#stored.identify(token, now);
    const sent = bearerOf(authorization) ?? basicTokenOf(authorization);
    return (sent ? this.#ifOurs(sent, now) : null) ?? this.#bestOf(sessionCookiesOf(cookie), 0, now);
  }

  /** Null for a token that is the app's own business. */
  #ifOurs(token: string, now: number): Found | null {
    return hasTokenPrefix(token) ? this.#stored.identify(token, now) : (this.#jwts?.identify(token, now) ?? null);
  }

  /** A dead or remembered cookie must not hide a live one, or signing in again would never help. */
  #bestOf(tokens: readonly string[], index: number, now: number): Found {
    const token = tokens[index];
    if (token === undefined) return ANONYMOUS;
    const found = this.#stored.identify(token, now);
    if (index === tokens.length - 1) return found;
    return andThen(found, (first) =>
      first.level === 'full'
        ? first
        : andThen(this.#bestOf(tokens, index + 1, now), (later) => (later.level === 'anonymous' ? first : later)),
    );
  }
}

function andThen(found: Found, next: (identity: Identity) => Found): Found {
  return found instanceof Promise ? found.then(next) : next(found);
}

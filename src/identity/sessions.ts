import type { Clock } from '../base/clock.ts';
import type { Queries } from '../store/schema.ts';
import { tellTriggers, writeAs } from '../store/transaction.ts';
import { createToken, hashToken, isWellFormedToken } from './opaque-token.ts';
import { isUpgradable } from './password/password.ts';
import type { Account, Claim, PasswordCheck, PasswordResult } from './password/password-check.ts';
import type { StoredCredentials } from './stored/stored-credentials.ts';

export interface SessionSettings {
  readonly idleSeconds: number;
  readonly lifetimeSeconds: number;
  readonly rememberSeconds: number;
  readonly upgradePasswords: boolean;
}

export interface SignInRequest extends Claim {
  readonly rememberMe: boolean;
  readonly userAgent: string | null;
}

export type SignInResult =
  | { readonly outcome: 'signed_in'; readonly token: string; readonly expiresAt: Date; readonly username: string }
  | { readonly outcome: 'account_locked' | 'account_disabled' }
  | Exclude<PasswordResult, { outcome: 'verified' }>;

export interface SessionParts {
  readonly db: Queries;
  readonly passwords: PasswordCheck;
  readonly credentials: StoredCredentials;
  readonly settings: SessionSettings;
  readonly clock: Clock;
}

const MAX_USER_AGENT = 256;

/** Begins and ends sessions. */
export class Sessions {
  readonly #parts: SessionParts;

  constructor(parts: SessionParts) {
    this.#parts = parts;
  }

  async signIn(request: SignInRequest): Promise<SignInResult> {
    const result = await this.#parts.passwords.verify(request, this.#parts.settings.upgradePasswords);
    if (result.outcome !== 'verified') return result;
    return refusalOf(result.account) ?? this.#begin(result.account, result.stronger, request);
  }

  async signOut(tokens: readonly string[]): Promise<void> {
    const hashes = tokens.filter(isWellFormedToken).map(hashToken);
    if (hashes.length === 0) return;
    await this.#parts.db.deleteFrom('antgate.session').where('token_hash', 'in', hashes).execute();
    for (const hash of hashes) this.#parts.credentials.forget(hash);
  }

  #begin(account: Account, stronger: string | null, request: SignInRequest): Promise<SignInResult> {
    const { db, passwords, settings, clock } = this.#parts;
    return writeAs(db, 'antgate', async (trx): Promise<SignInResult> => {
      // The row lock makes a password change wait for this session, so that it can end it.
      const row = trx.selectFrom('antgate.user').select(['password', 'enabled', 'locked']).where('id', '=', account.id);
      const user = await (stronger ? row.forNoKeyUpdate() : row.forShare()).executeTakeFirst();
      if (!user?.password) return { outcome: 'bad_credentials' };
      // A new stored form may be of the same password, as after a parallel upgrade. Under the lock it cannot change again.
      if (user.password !== account.password && !(await passwords.isStillRight(request.password, user.password)))
        return { outcome: 'bad_credentials' };
      const refusal = refusalOf(user);
      if (refusal) return refusal;
      if (stronger && isUpgradable(request.password, user.password)) {
        await tellTriggers(trx, 'rehashing', 'on');
        await trx.updateTable('antgate.user').set({ password: stronger }).where('id', '=', account.id).execute();
      }
      const now = clock();
      const after = (seconds: number): Date => new Date(now + seconds * 1000);
      const token = createToken('session');
      const fullUntil = after(settings.lifetimeSeconds);
      const rememberedUntil = request.rememberMe
        ? after(Math.max(settings.rememberSeconds, settings.lifetimeSeconds))
        : null;
      await trx
        .insertInto('antgate.session')
        .values({
          token_hash: hashToken(token),
          uid: account.id,
          created_at: after(0),
          last_seen_at: after(0),
          full_until: fullUntil,
          idle_seconds: settings.idleSeconds,
          remembered_until: rememberedUntil,
          ip: request.ip,
          user_agent: request.userAgent?.slice(0, MAX_USER_AGENT) ?? null,
        })
        .execute();
      return { outcome: 'signed_in', token, expiresAt: rememberedUntil ?? fullUntil, username: account.username };
    });
  }
}

function refusalOf({ locked, enabled }: Pick<Account, 'locked' | 'enabled'>): SignInResult | null {
  if (locked) return { outcome: 'account_locked' };
  return enabled ? null : { outcome: 'account_disabled' };
}

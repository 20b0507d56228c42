import type { Queries } from '../../store/schema.ts';
import { tellTriggers, writeAs } from '../../store/transaction.ts';
import type { NewSession, SessionRequest, Sessions } from '../sessions.ts';
import { isUpgradable } from './password.ts';
import type { Account, Claim, PasswordCheck, PasswordResult } from './password-check.ts';

export type SignInResult =
  | ({ readonly outcome: 'signed_in'; readonly username: string } & NewSession)
  | { readonly outcome: 'account_locked' | 'account_disabled' }
  | Exclude<PasswordResult, { outcome: 'verified' }>;

export interface PasswordSignInParts {
  readonly db: Queries;
  readonly passwords: PasswordCheck;
  readonly sessions: Sessions;
  readonly upgradePasswords: boolean;
}

export async function signInWithPassword(
  { db, passwords, sessions, upgradePasswords }: PasswordSignInParts,
  request: Claim & SessionRequest,
): Promise<SignInResult> {
  const result = await passwords.verify(request, upgradePasswords);
  if (result.outcome !== 'verified') return result;
  const { account, stronger } = result;
  const begin = async (trx: Queries): Promise<SignInResult> => {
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
    return { outcome: 'signed_in', username: account.username, ...(await sessions.begin(trx, account.id, request)) };
  };
  return refusalOf(account) ?? writeAs(db, 'antgate', begin);
}

function refusalOf({ locked, enabled }: Pick<Account, 'locked' | 'enabled'>): SignInResult | null {
  if (locked) return { outcome: 'account_locked' };
  return enabled ? null : { outcome: 'account_disabled' };
}

import type { Queries } from '../../store/schema.ts';
import { tellTriggers, writeAs } from '../../store/transaction.ts';
import type { NewSession, SessionRequest, Sessions, ShutOut } from '../sessions.ts';
import { isUpgradable } from './password.ts';
import type { Claim, PasswordCheck, PasswordResult } from './password-check.ts';

export type SignInResult =
  (NewSession & { readonly username: string }) | ShutOut | Exclude<PasswordResult, { outcome: 'verified' }>;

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
  return writeAs(db, 'antgate', async (trx): Promise<SignInResult> => {
    // The row lock makes a password change wait for this session, so that it can end it.
    const row = trx.selectFrom('antgate.user').select('password').where('id', '=', account.id);
    const stored = (await (stronger ? row.forNoKeyUpdate() : row.forShare()).executeTakeFirst())?.password;
    if (!stored) return { outcome: 'bad_credentials' };
    // A new stored form may be of the same password, as after a parallel upgrade. Under the lock it cannot change again.
    if (stored !== account.password && !(await passwords.isStillRight(request.password, stored)))
      return { outcome: 'bad_credentials' };
    const session = await sessions.begin(trx, account.id, request);
    if (session.outcome !== 'signed_in') return session;
    if (stronger && isUpgradable(request.password, stored)) {
      await tellTriggers(trx, 'rehashing', 'on');
      await trx.updateTable('antgate.user').set({ password: stronger }).where('id', '=', account.id).execute();
    }
    return { ...session, username: account.username };
  });
}

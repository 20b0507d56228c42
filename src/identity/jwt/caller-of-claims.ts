import { anonymousBecause, type Caller } from '../../decision/caller.ts';
import { detached } from '../../policy/footprint.ts';
import { ADMIN_AUTHORITY, JWT_NAME_PREFIX, nameFault, roleNameFault, usernameFault } from '../../policy/names.ts';
import type { Issuer } from './issuer.ts';

const SCOPE_CLAIMS = ['scope', 'scp'];

/** For claims that are already verified. */
export function callerOfClaims(issuer: Issuer, claims: object): Caller {
  const subject = claimAt(claims, issuer.nameClaim);
  const fault =
    typeof subject === 'string' ? (issuer.bareNames ? usernameFault : nameFault)(subject) : 'is missing or is not text';
  if (fault) return anonymousBecause(`the JWT's claim ${issuer.nameClaim} ${fault}`);

  const values = issuer.authoritiesClaim === null ? [] : valuesAt(claims, issuer.authoritiesClaim);
  const mapped = values.flatMap((value) => issuer.authorities.get(value) ?? passThrough(issuer, value));
  return {
    name: issuer.bareNames ? (subject as string) : `${JWT_NAME_PREFIX}${issuer.name}:${subject}`,
    level: 'full',
    authorities: [...new Set([...issuer.everyone, ...mapped])].sort(),
    neverInherits: ADMIN_AUTHORITY,
  };
}

/** Only a mapping that names it gives the administrator's authority. */
function passThrough({ unmappedPrefix }: Issuer, value: string): string[] {
  const authority = `${unmappedPrefix}${value}`;
  return unmappedPrefix === null || authority === ADMIN_AUTHORITY || roleNameFault(authority)
    ? []
    : [detached(authority)];
}

/** Only scopes are words. Some issuers write a list of one as text, and the group "Not Admins" is not "Admins". */
function valuesAt(claims: object, path: string): string[] {
  const claim = claimAt(claims, path);
  const values = typeof claim === 'string' && SCOPE_CLAIMS.includes(path) ? claim.split(' ') : [claim].flat();
  return values.filter((value): value is string => typeof value === 'string' && value !== '');
}

/** Follows a dotted path. A key may itself hold dots, as Auth0's `https://example.com/roles` does; the longest wins. */
function claimAt(claims: unknown, path: string): unknown {
  if (typeof claims !== 'object' || claims === null) return undefined;
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    const key = path.slice(0, end);
    if (!Object.hasOwn(claims, key)) continue;
    const value = (claims as Record<string, unknown>)[key];
    return end === path.length ? value : claimAt(value, path.slice(end + 1));
  }
  return undefined;
}

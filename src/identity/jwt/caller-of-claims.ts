import { detached } from '../../base/footprint.ts';
import { anonymousBecause, type Caller } from '../../decision/caller.ts';
import { ADMIN_AUTHORITY, JWT_NAME_PREFIX, nameFault, roleNameFault, usernameFault } from '../../policy/names.ts';
import { claimAt, holdsOneOf, valuesAt } from './claims.ts';
import type { Issuer } from './issuer.ts';

/** For claims whose signature, issuer and times are already verified. */
export function callerOfClaims(issuer: Issuer, claims: object): Caller {
  const unmet = unmetDemand(issuer, claims);
  if (unmet) return anonymousBecause(`the JWT ${unmet}`);
  const subject = claimAt(claims, issuer.nameClaim);
  const fault =
    typeof subject === 'string' ? (issuer.bareNames ? usernameFault : nameFault)(subject) : 'is missing or is not text';
  if (fault) return anonymousBecause(`the JWT's claim ${issuer.nameClaim} ${fault}`);

  const values = issuer.authoritiesClaim === null ? [] : valuesAt(claims, issuer.authoritiesClaim);
  const mapped = values
    .filter((value): value is string => typeof value === 'string' && value !== '')
    .flatMap((value) => issuer.authorities.get(value) ?? passThrough(issuer, value));
  return {
    name: issuer.bareNames ? (subject as string) : `${JWT_NAME_PREFIX}${issuer.name}:${subject}`,
    level: 'full',
    authorities: [...new Set([...issuer.everyone, ...mapped])].sort(),
    neverInherits: ADMIN_AUTHORITY,
  };
}

function unmetDemand({ audienceClaim, audience, requiredClaims }: Issuer, claims: object): string | null {
  const missing = [audienceClaim, ...requiredClaims.keys()].find((path) => claimAt(claims, path) === undefined);
  if (missing) return `lacks the claim ${missing}`;
  if (!valuesAt(claims, audienceClaim).some((value) => typeof value === 'string' && audience.includes(value)))
    return 'is meant for another audience';
  const wrong = [...requiredClaims].find(([path, wanted]) => !holdsOneOf(claims, path, wanted));
  return wrong ? `does not have the required value in the claim ${wrong[0]}` : null;
}

/** Only a mapping that names it gives the administrator's authority. */
function passThrough({ unmappedPrefix }: Issuer, value: string): string[] {
  const authority = `${unmappedPrefix}${value}`;
  return unmappedPrefix === null || authority === ADMIN_AUTHORITY || roleNameFault(authority)
    ? []
    : [detached(authority)];
}

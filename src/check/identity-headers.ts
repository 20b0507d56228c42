import { Allowance } from '../base/allowance.ts';
import { bytesOfText, ENTRY_BYTES } from '../base/footprint.ts';
import type { SparseLog } from '../log/sparse-log.ts';
import type { Check } from './gate.ts';

export const USER_HEADER = 'x-auth-user';
export const ROLES_HEADER = 'x-auth-roles';

/** For all the values together. nginx answers 500 when an answer's headers pass its default buffer of 4 KiB. */
export const MAX_IDENTITY_BYTES = 3584;

/**
 * What an allow tells the app of its caller: names and values in turn, one character for each byte. Every name is
 * always there, with an empty value for an anonymous caller, so that it replaces a forged one.
 */
export type IdentityHeaders = (check: Check) => readonly string[];

/** Testing for these measured half the cost of encoding them. */
const UNRESERVED = /^[\w.-]*$/;
const CACHED_BYTES = 8 * 1024 * 1024;

let encodedRoles = new WeakMap<readonly string[], string>();
const allowance = new Allowance(CACHED_BYTES, () => {
  encodedRoles = new WeakMap();
});

/** X-Auth-User and X-Auth-Roles alone, in percent-encoded UTF-8. */
export function plainIdentityHeaders(log: SparseLog): IdentityHeaders {
  return ({ decision: { user, authorities } }) => {
    if (user === null) return [USER_HEADER, '', ROLES_HEADER, ''];
    const name = encodeURIComponent(user);
    let roles = encodeRoles(authorities);
    if (name.length + roles.length > MAX_IDENTITY_BYTES) {
      warnOfCutRoles(log, user, authorities);
      roles = roles.slice(0, Math.max(0, roles.lastIndexOf(',', MAX_IDENTITY_BYTES - name.length)));
    }
    return [USER_HEADER, name, ROLES_HEADER, roles];
  };
}

export function warnOfCutRoles(log: SparseLog, user: string, authorities: readonly string[]): void {
  log.warn(
    'roles_cut',
    { user, authorities: authorities.length },
    'X-Auth-Roles was cut at a whole role, to fit in a proxy buffer',
  );
}

/** Ends with the first role that passes the limit, since no header can carry those after it. */
export function encodeRoles(authorities: readonly string[]): string {
  let roles = encodedRoles.get(authorities);
  if (roles === undefined) {
    roles = encodeUntilTooLong(authorities);
    if (allowance.admits(ENTRY_BYTES + bytesOfText(roles))) encodedRoles.set(authorities, roles);
  }
  return roles;
}

function encodeUntilTooLong(authorities: readonly string[]): string {
  const encoded: string[] = [];
  let length = -1;
  for (const authority of authorities) {
    const role = UNRESERVED.test(authority) ? authority : encodeURIComponent(authority);
    encoded.push(role);
    length += 1 + role.length;
    if (length > MAX_IDENTITY_BYTES) break;
  }
  return encoded.join(',');
}

import { Allowance } from '../base/allowance.ts';
import { bytesOfText, ENTRY_BYTES } from '../base/footprint.ts';
import type { Decision } from '../decision/decision.ts';
import type { SparseLog } from '../log/sparse-log.ts';

export const USER_HEADER = 'x-auth-user';
export const ROLES_HEADER = 'x-auth-roles';

/** For both values. nginx answers 500 when all the headers together pass its default buffer of 4 KiB. */
const MAX_BYTES = 3584;

/** Testing for these measured half the cost of encoding them. */
const UNRESERVED = /^[\w.-]*$/;
const CACHED_BYTES = 8 * 1024 * 1024;

let encodedRoles = new WeakMap<readonly string[], string>();
const allowance = new Allowance(CACHED_BYTES, () => {
  encodedRoles = new WeakMap();
});

/** Percent-encoded UTF-8. Both are always sent, empty for an anonymous caller, so that they replace forged ones. */
export function identityHeaders({ user, authorities }: Decision, log: SparseLog): { user: string; roles: string } {
  if (user === null) return { user: '', roles: '' };
  const name = encodeURIComponent(user);
  let roles = encodedRoles.get(authorities);
  if (roles === undefined) {
    roles = encodeUntilTooLong(authorities);
    if (allowance.admits(ENTRY_BYTES + bytesOfText(roles))) encodedRoles.set(authorities, roles);
  }
  if (name.length + roles.length <= MAX_BYTES) return { user: name, roles };
  log.warn(
    'roles_cut',
    { user, authorities: authorities.length },
    'X-Auth-Roles was cut at a whole role, to fit in a proxy buffer',
  );
  return { user: name, roles: roles.slice(0, Math.max(0, roles.lastIndexOf(',', MAX_BYTES - name.length))) };
}

/** Stops at the first role that passes the limit, since no header can carry those after it. */
function encodeUntilTooLong(authorities: readonly string[]): string {
  const encoded: string[] = [];
  let length = -1;
  for (const authority of authorities) {
    const role = UNRESERVED.test(authority) ? authority : encodeURIComponent(authority);
    encoded.push(role);
    length += 1 + role.length;
    if (length > MAX_BYTES) break;
  }
  return encoded.join(',');
}

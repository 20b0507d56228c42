import { nearestName } from '../base/suggest.ts';

const PREFIX = /^ROLE_/i;

/** Compared without `ROLE_`, which is often forgotten, and would make any two short names seem near. */
export function nearestRole(name: string, roles: readonly string[]): string | undefined {
  const bare = roles.map((role) => role.replace(PREFIX, ''));
  const nearest = nearestName(name.replace(PREFIX, ''), bare);
  return nearest === undefined ? nearestName(name, roles, 1) : roles[bare.indexOf(nearest)];
}

const RUN_AS_PREFIX = 'RUN_AS_';

export const AUTHENTICATION_ATTRIBUTES = [
  'IS_AUTHENTICATED_FULLY',
  'IS_AUTHENTICATED_REMEMBERED',
  'IS_AUTHENTICATED_ANONYMOUSLY',
] as const;

export type AuthenticationAttribute = (typeof AUTHENTICATION_ATTRIBUTES)[number];

/** A rule's `roles`, sorted by who reads them. */
export interface Requirement {
  /** For the role voter. */
  readonly authorities: readonly string[];
  /** For the authenticated voter. */
  readonly authentication: readonly AuthenticationAttribute[];
  /** Passed upstream after a grant; nobody votes on them. */
  readonly runAs: readonly string[];
}

export function requirementOf(roles: readonly string[]): Requirement {
  const distinct = [...new Set(roles)];
  return {
    authorities: distinct.filter((role) => !isAuthenticationAttribute(role) && !isRunAs(role)),
    authentication: distinct.filter(isAuthenticationAttribute),
    runAs: distinct.filter(isRunAs).map((role) => `ROLE_${role}`),
  };
}

export function isRunAs(role: string): boolean {
  return role.startsWith(RUN_AS_PREFIX);
}

function isAuthenticationAttribute(role: string): role is AuthenticationAttribute {
  return (AUTHENTICATION_ATTRIBUTES as readonly string[]).includes(role);
}

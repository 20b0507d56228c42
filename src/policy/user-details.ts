import { nameFault } from './names.ts';

/** One address and nothing else, since rules judge it by its end and apps may split it. */
const ADDRESS = /^[^\s@,;<>]+@[^\s@,;<>]+$/;

/** Why this cannot be a user's email, or null when it can. */
export function emailFault(email: string): string | null {
  return nameFault(email) ?? (ADDRESS.test(email) ? null : 'must be an address such as ann@example.com');
}

/** Why this cannot be a user's display name, or null when it can. */
export function displayNameFault(name: string): string | null {
  return nameFault(name);
}

/** SQL can store any text. What a file or the API would refuse counts as none, and is never mended into another value. */
export function usableEmail(stored: string | null | undefined): string | undefined {
  return typeof stored === 'string' && emailFault(stored) === null ? stored : undefined;
}

export function usableDisplayName(stored: string | null | undefined): string | undefined {
  return typeof stored === 'string' && displayNameFault(stored) === null ? stored : undefined;
}

import { remember } from '../../base/remember.ts';
import type { UserEntry } from '../../policy/document.ts';
import { parseStoredPassword } from '../../policy/stored-password.ts';

const NAMES_SHOWN = 10;

/** One line for each cause, naming the users whose password cannot verify or is plain text. */
export function passwordWarnings(users: readonly UserEntry[]): string[] {
  const byCause = new Map<string, string[]>();
  for (const { username, password } of users) {
    const form = password === undefined ? undefined : parseStoredPassword(password);
    if (form?.kind !== 'unusable' && form?.kind !== 'plain') continue;
    const cause =
      form.kind === 'plain'
        ? 'the password is plain text ({noop}), and is stored so until a sign-in upgrades it'
        : `the password cannot be used to sign in, because ${form.why}`;
    remember(byCause, cause, () => []).push(username);
  }
  return [...byCause].map(([cause, names]) => `${describeUsers(names)}: ${cause}`);
}

export function describeUsers(names: readonly string[]): string {
  const shown = names.slice(0, NAMES_SHOWN).map((name) => JSON.stringify(name));
  const rest = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
  return `${names.length > 1 ? 'users' : 'user'} ${shown.join(', ')}${rest}`;
}

import { hash } from 'node:crypto';
import { remember } from '../../base/remember.ts';
import { hashPassword, verifyPassword } from '../../identity/password/password.ts';
import { parseStoredPassword, passwordFault, passwordWeakness } from '../../policy/stored-password.ts';

/** The mark of no password, which none matches. */
export const NO_PASSWORD = '';

/**
 * A strong stored form holds a random salt, so a plain digest of it gives a guesser nothing to test. Any other may
 * be guessed, or be a password in the clear, and its mark must be as slow as a password's hash.
 */
export function needsSlowMark(password: string): boolean {
  return passwordWeakness(password) !== null || passwordFault(password) !== null;
}

/**
 * Marks tell whether a file's password is the one that it had before, without keeping that one. Answers are kept,
 * so that the slow work can be done before a transaction and not again inside it.
 */
export class PasswordMarks {
  readonly #marks = new Map<string, Promise<string>>();
  readonly #verdicts = new Map<string, Promise<boolean>>();

  /** With the name in it, users who share a password do not share a mark. */
  async markOf(username: string, password: string): Promise<string> {
    const digest = digestOf(username, password);
    return needsSlowMark(password) ? remember(this.#marks, digest, () => hashPassword(digest)) : digest;
  }

  async matches(username: string, password: string, mark: string): Promise<boolean> {
    const digest = digestOf(username, password);
    return mark.startsWith('{') ? this.#verify(digest, mark) : mark === digest;
  }

  /** Whether the stored form stands for the file's password. Null when only the password itself could tell. */
  async isStored(password: string, stored: string | null): Promise<boolean | null> {
    if (stored === null || stored === password) return stored === password;
    const form = parseStoredPassword(password);
    return form.kind === 'plain' ? this.#verify(form.text, stored) : null;
  }

  #verify(text: string, stored: string): Promise<boolean> {
    return remember(this.#verdicts, `${text}\0${stored}`, () => verifyPassword(text, stored));
  }
}

function digestOf(username: string, password: string): string {
  return hash('sha256', `${username}\0${password}`, 'base64');
}

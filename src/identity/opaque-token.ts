import { hash, randomBytes } from 'node:crypto';
import type { CredentialKind } from '../store/credentials.ts';

const PREFIXES: Readonly<Record<CredentialKind, string>> = { session: 'ags_', token: 'agt_' };
const RANDOM_BYTES = 32;
const LENGTH = 4 + Math.ceil((RANDOM_BYTES * 4) / 3);
const TOKEN = new RegExp(`(?<![\\w-])(?:${Object.values(PREFIXES).join('|')})[\\w-]{${LENGTH - 4}}(?![\\w-])`);

export function createToken(kind: CredentialKind): string {
  return PREFIXES[kind] + randomBytes(RANDOM_BYTES).toString('base64url');
}

/** The prefix tells antgate's tokens from the app's own. */
export function hasTokenPrefix(text: string): boolean {
  return text.startsWith(PREFIXES.session) || text.startsWith(PREFIXES.token);
}

export function isWellFormedToken(text: string): boolean {
  return text.length === LENGTH && hasTokenPrefix(text);
}

export function isApiToken(text: string): boolean {
  return text.length === LENGTH && text.startsWith(PREFIXES.token);
}

/** Anywhere in the text. */
export function holdsToken(text: string): boolean {
  return TOKEN.test(text);
}

/** All that is stored or cached of a token. A fast hash will do, since the token is random. */
export function hashToken(token: string): string {
  return hash('sha256', token, 'base64');
}

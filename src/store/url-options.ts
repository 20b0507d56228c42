import { readFileSync } from 'node:fs';
import { fileFaultOf } from '../base/errors.ts';
import { didYouMean } from '../base/suggest.ts';

/** One option of a connection, under the name that the user wrote: `sslmode`, or `PGSSLMODE`. */
export interface GivenOption {
  readonly name: string;
  readonly value: string;
}

const ABOUT_SECURITY = /ssl|tls|cert|auth|gss|krb|kerberos|scram|crypt|secur|verif|trust|cipher|key|binding|proxy/i;
const DEMANDING = /^(?:require|verify)/i;

/** Splits a URL at its query. No message here quotes any part that could be a password. */
export function splitUrl(url: string): { base: string; options: GivenOption[] } {
  const [, base = '', query = '', fragment = ''] = /^([^?#]*)(?:\?([^#]*))?(.*)$/s.exec(url) ?? [];
  const options = [...new URLSearchParams(query)].map(([name, value]) => ({ name, value }));
  if (/[=@]/.test(fragment) || options.some(({ name }) => name.includes('@'))) {
    throw new Error('write "#" as %23, and "?" in a password as %3F');
  }
  if (/\?[\w-]+=|;[\w-]+=/.test(options.map(({ name, value }) => (/password/i.test(name) ? '' : value)).join(' '))) {
    throw new Error('only "&" may stand between two options');
  }
  if (/\/[^/@]*[&;][\w-]+=[^@]*$/.test(base)) throw new Error('the options must begin with "?"');
  return { base, options };
}

/**
 * URLs are shared with other programs, whose own options do no harm. One that may have been meant to protect the
 * connection, or is nearly a known one, must not pass in silence.
 */
export function refuseIfMistaken({ name, value }: GivenOption, known: Iterable<string>): void {
  const nearest = didYouMean(name, known);
  if (!nearest && !ABOUT_SECURITY.test(name) && !DEMANDING.test(value)) return;
  throw new Error(`${/^[\w .;-]{1,60}$/.test(name) ? `the option ${name}` : 'an option'} is not supported${nearest}`);
}

export function choiceOf<Choice extends string>({ name, value }: GivenOption, choices: readonly Choice[]): Choice {
  const choice = choices.find((known) => known.toLowerCase() === value.toLowerCase());
  if (choice !== undefined) return choice;
  throw new Error(`${name} must be one of ${choices.join(', ')}${value && didYouMean(value, choices)}`);
}

/** Node skips what is not PEM without a word, and for an empty list of authorities trusts its own. */
export function pemOf({ name, value }: GivenOption, kind: 'CERTIFICATE' | 'PRIVATE KEY' | 'CRL'): string {
  let text: string;
  try {
    text = readFileSync(value, 'utf8');
  } catch (error) {
    throw new Error(`cannot read ${name} ${value}: ${fileFaultOf(error)}`);
  }
  if (!text.includes(`${kind}-----`)) throw new Error(`${name} ${value} holds no ${kind} in PEM form`);
  return text;
}

/** Node reads only the first list of a text. */
export function revocationListsOf(option: GivenOption): string[] {
  return pemOf(option, 'CRL').match(/-----BEGIN X509 CRL-----[^-]*-----END X509 CRL-----/g) ?? [''];
}

export const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;

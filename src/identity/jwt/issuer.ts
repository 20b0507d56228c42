import { isLoopbackHost } from '../../base/address.ts';
/** Asymmetric only: with a shared secret, a public key could be passed off as one. */
export const SIGNING_ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
] as const;

/** An identity provider whose tokens count, and how its claims become a caller. */
export interface Issuer {
  /** Goes into its callers' names. */
  readonly name: string;
  /** The exact `iss` claim. */
  readonly issuer: string;
  readonly audience: readonly string[];
  /** The claim that must hold one of `audience`. */
  readonly audienceClaim: string;
  /** From a claim to the values of which it must hold one. */
  readonly requiredClaims: ReadonlyMap<string, readonly string[]>;
  /** Null: found by discovery. */
  readonly jwksUrl: string | null;
  readonly algorithms: readonly string[];
  readonly clockSkewSeconds: number;
  readonly nameClaim: string;
  /** Callers keep the bare name, and so pass for the local user of that name. */
  readonly bareNames: boolean;
  readonly authoritiesClaim: string | null;
  /** From a value of that claim to authorities. */
  readonly authorities: ReadonlyMap<string, readonly string[]>;
  /** Put before a value that is not mapped; with null, such values are dropped. */
  readonly unmappedPrefix: string | null;
  readonly everyone: readonly string[];
}

/** Keys fetched in the clear could be anyone's. */
export function isSafeKeyUrl(text: string): boolean {
  const url = URL.parse(text);
  // fetch refuses these, with a message that would put the password in the log.
  if (url?.username || url?.password) return false;
  if (url?.protocol === 'http:') return isLoopbackHost(url.hostname);
  return url?.protocol === 'https:';
}

import type { Caller } from '../decision/caller.ts';
import type { CredentialKind } from '../store/credentials.ts';

/** A caller, with the stored credential that vouches for them. A caller from a JWT has none. */
export interface Identity extends Caller {
  readonly displayName?: string | undefined;
  readonly credential?: { readonly kind: CredentialKind; readonly id: string; readonly userId: number };
}

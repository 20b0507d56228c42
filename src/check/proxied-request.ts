import type { AccessRequest } from '../decision/access-request.ts';
import type { TrustedProxies } from '../http/client-address.ts';
import { schemeOf } from '../http/headers.ts';

/** Takes a lower-case name. */
export type HeaderReader = (name: string) => string | undefined;

/** What an adapter reads from its proxy's call. */
export interface ProxyCall {
  readonly method: string;
  readonly uri: string;
  readonly host: string | undefined;
  readonly scheme: string | undefined;
  /** The X-Forwarded-For list, ending with the proxy's own peer. */
  readonly forwardedFor: string | undefined;
  readonly header: HeaderReader;
}

/** A call that cannot be judged. The text, one of a fixed few, tells the operator which setting is wrong. */
export interface Misconfigured {
  readonly misconfigured: string;
}

export class ProxiedRequest implements AccessRequest {
  readonly method: string;
  readonly uri: string;
  readonly host: string | null;
  readonly header: HeaderReader;
  readonly #call: ProxyCall;
  readonly #proxies: TrustedProxies;

  constructor(call: ProxyCall, proxies: TrustedProxies) {
    this.method = call.method;
    this.uri = call.uri;
    this.host = call.host || null;
    this.header = call.header;
    this.#call = call;
    this.#proxies = proxies;
  }

  /** Parsed on demand, as most checks never ask. */
  get ip(): string | null {
    return this.#proxies.clientOf(this.#call.forwardedFor);
  }

  get scheme(): 'http' | 'https' {
    return schemeOf(this.#call.scheme);
  }
}

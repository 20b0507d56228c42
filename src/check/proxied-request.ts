import type { AccessRequest } from '../decision/access-request.ts';
import type { TrustedProxies } from '../http/client-address.ts';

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

/** Of a list, the first entry is the client's own hop. */
export function schemeOf(forwardedProto: string | undefined): 'http' | 'https' {
  return /^(?:https|wss)\b/i.test(forwardedProto ?? '') ? 'https' : 'http';
}

/** Node hands over a header's bytes as Latin-1. Escaping them lets the one decoder judge them as UTF-8. */
export function escapeHighBytes(latin1: string): string {
  return /[\x80-\xff]/.test(latin1)
    ? latin1.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
    : latin1;
}

import { isDottedQuad, isInNetwork, type Network, parseAddress } from '../base/address.ts';
import { LIMITS } from '../base/limits.ts';

/** `1.2.3.4:80` and `[::1]:80`, as some load balancers write. */
const WITH_PORT = /^(?:(\d+\.\d+\.\d+\.\d+):\d+|\[([^\]]+)\](?::\d+)?)$/;

export class TrustedProxies {
  readonly #networks: readonly Network[];

  constructor(networks: readonly Network[]) {
    this.#networks = networks;
  }

  includes(ip: string | undefined): boolean {
    const address = ip === undefined ? null : parseAddress(ip);
    return address !== null && this.#networks.some((network) => isInNetwork(address, network));
  }

  /**
   * The last entry of an X-Forwarded-For list that is not a trusted proxy, or the first if all are. Entries
   * before that are the client's own words. Null when there is no list, that entry is no address, or the
   * trusted entries go on past the limit.
   */
  clientOf(forwardedFor: string | undefined): string | null {
    // The usual list, of one address, gives that address whether it is trusted or not.
    if (forwardedFor !== undefined && isDottedQuad(forwardedFor)) return forwardedFor;
    let client: string | null = null;
    for (const [hops, entry] of (forwardedFor?.split(',').reverse() ?? []).entries()) {
      if (hops === LIMITS.proxyHops) return null;
      const [, ipv4, ipv6] = WITH_PORT.exec(entry.trim()) ?? [];
      const address = parseAddress(ipv4 ?? ipv6 ?? entry.trim());
      if (address === null) return null;
      client = address.toString();
      if (!this.#networks.some((network) => isInNetwork(address, network))) break;
    }
    return client;
  }
}

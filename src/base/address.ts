import ipaddr from 'ipaddr.js';
import { AntgateError } from './errors.ts';

export type Address = ipaddr.IPv4 | ipaddr.IPv6;

export interface Network {
  readonly address: Address;
  readonly bits: number;
}

const MAPPED_PREFIX_BITS = 96;
/** With room for a zone. */
const MAX_LENGTH = 100;
const OCTET = String.raw`(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const DOTTED_QUAD = new RegExp(String.raw`^${OCTET}\.${OCTET}\.${OCTET}\.${OCTET}$`);

/** An IPv4-mapped address counts as IPv4. Null for anything else, octal and short forms included. */
export function parseAddress(text: string): Address | null {
  if (!text.includes(':')) {
    // The library's own parser measured five times slower.
    const [, a, b, c, d] = DOTTED_QUAD.exec(text) ?? [];
    return d === undefined ? null : new ipaddr.IPv4([Number(a), Number(b), Number(c), Number(d)]);
  }
  if (text.length > MAX_LENGTH) return null;
  // The library reads `::1.2.3.4` as mapped, which it is not.
  const written = text.replace(/^::(?=\d+\.)/, '0:0:0:0:0:0:');
  return ipaddr.IPv6.isValid(written) ? ipaddr.process(written) : null;
}

/** An IPv4 address, written just as `parseAddress` would write it. */
export function isDottedQuad(text: string): boolean {
  return DOTTED_QUAD.test(text);
}

/** An address or a CIDR range. */
export function parseNetwork(text: string): Network {
  const [, written = '', prefix] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const address = parseAddress(written);
  if (address) {
    const width = address.kind() === 'ipv4' ? 32 : 128;
    const mapped = width === 32 && written.includes(':') && Number(prefix) >= MAPPED_PREFIX_BITS;
    const bits = prefix === undefined ? width : Number(prefix) - (mapped ? MAPPED_PREFIX_BITS : 0);
    if (bits <= width) return { address, bits };
  }
  throw new AntgateError('bad_address', `${JSON.stringify(text)} is not an IP address or a range such as 10.0.0.0/8`);
}

/** Families never cross. */
export function isInNetwork(address: Address, network: Network): boolean {
  return address.kind() === network.address.kind() && address.match(network.address, network.bits);
}

/** Whether a name or an address is this machine. An IPv6 address may have the brackets that it has in a URL. */
export function isLoopbackHost(host: string): boolean {
  const address = parseAddress(host.replace(/^\[(.*:.*)\]$/, '$1'));
  return address === null ? host === 'localhost' : address.range() === 'loopback';
}

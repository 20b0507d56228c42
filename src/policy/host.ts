import { AntgateError } from '../base/errors.ts';

const NAME = /^[a-z0-9_-]+(?:\.[a-z0-9_-]+)*$/;
const IPV6 = /^\[[0-9a-f:.]+\]$/;
const MAX_NAME_LENGTH = 253;
/** With a final dot and a port. */
const MAX_HEADER_LENGTH = 300;

/** A Host header in the form that rules compare: no case, port or final dot. Null when it is not one host. */
export function normalizeHost(header: string): string | null {
  if (header.length <= MAX_NAME_LENGTH && NAME.test(header)) return header;
  if (header.length > MAX_HEADER_LENGTH) return null;
  const colon = header.lastIndexOf(':');
  let name = colon >= 0 && /^\d*$/.test(header.slice(colon + 1)) ? header.slice(0, colon) : header;
  if (name.endsWith('.')) name = name.slice(0, -1);
  if (name.length > MAX_NAME_LENGTH) return null;
  name = name.toLowerCase();
  return NAME.test(name) || IPV6.test(name) ? name : null;
}

/** A rule's host, `name` or `*.name`, in normal form. */
export function parseHostPattern(source: string): string {
  const wildcard = source.startsWith('*.');
  const name = normalizeHost(wildcard ? source.slice(2) : source);
  if (name === null || (wildcard && !NAME.test(name))) {
    throw new AntgateError(
      'bad_host',
      `${JSON.stringify(source)} is not a host; write shop.example.com or *.example.com, in ASCII (punycode), with no scheme or path`,
    );
  }
  return wildcard ? `*.${name}` : name;
}

/** Every host pattern that covers this normalized host. `*.name` covers any depth below `name`, not `name` itself. */
export function hostPatternsCovering(host: string): string[] {
  const patterns = [host];
  for (let dot = host.indexOf('.'); dot >= 0; dot = host.indexOf('.', dot + 1)) patterns.push(`*${host.slice(dot)}`);
  return patterns;
}

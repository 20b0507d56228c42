import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { LIMITS } from '../base/limits.ts';

/** A rule may ask for any name, `constructor` included. */
export function headerReader(headers: IncomingHttpHeaders): (name: string) => string | undefined {
  return (name) => {
    const value = headers[name];
    return typeof value === 'string' ? value : Array.isArray(value) ? value.join(', ') : undefined;
  };
}

/** Node joins repeats with a comma and a space, so only such a value needs the closer look. */
export function isRepeated(message: IncomingMessage, name: string): boolean {
  return message.headers[name]?.includes(', ') === true && (message.headersDistinct[name]?.length ?? 0) > 1;
}

/** Of a list, the first entry is the client's own hop. */
export function schemeOf(forwardedProto: string | undefined): 'http' | 'https' {
  return /^(?:https|wss)\b/i.test(forwardedProto ?? '') ? 'https' : 'http';
}

/** As Node takes a header's value: one character for each byte. */
export function utf8Bytes(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/**
 * Node hands over a header's bytes as Latin-1. Escaping them lets the one decoder judge them as UTF-8.
 * What is too long for a URI is cut first, and stays too long.
 */
export function escapeHighBytes(latin1: string): string {
  return /[\x80-\xff]/.test(latin1)
    ? latin1
        .slice(0, LIMITS.uriBytes + 1)
        .replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`)
    : latin1;
}

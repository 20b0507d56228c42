import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';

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

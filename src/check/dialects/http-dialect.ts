import type { IncomingMessage } from 'node:http';
import { escapeHighBytes, headerReader, isRepeated } from '../../http/headers.ts';
import type { Adapter } from '../gate.ts';
import type { Misconfigured, ProxyCall } from '../proxied-request.ts';
import { adviceFor, contradictionOfUrl } from './other-proxies.ts';

/** Each dialect judges by its own proxy's headers, since a client can forge all the rest. Those can only refuse. */
export interface HttpDialect {
  readonly adapter: Adapter;
  /** Whether a call to this URL is meant for it. */
  answersAt(url: string): boolean;
  read(message: IncomingMessage): ProxyCall | Misconfigured;
}

export function fromHeaders(
  adapter: Adapter,
  methodHeader: string,
  uriHeader: string,
  advice: string,
): HttpDialect['read'] {
  return (message) => {
    const method = message.headers[methodHeader] as string | undefined;
    const uri = message.headers[uriHeader] as string | undefined;
    if (!method || !uri) {
      const missing = method ? uriHeader : methodHeader;
      return { misconfigured: `the header ${missing} is missing; ${adviceFor(message, adapter) ?? advice}` };
    }
    if (isRepeated(message, methodHeader) || isRepeated(message, uriHeader)) {
      return {
        misconfigured: `${methodHeader} or ${uriHeader} is repeated, so a client's own was passed on; ${advice}`,
      };
    }
    return callOf(message, method, uri, message.headers['x-forwarded-host'] as string | undefined);
  };
}

export function callOf(
  message: IncomingMessage,
  method: string,
  uri: string,
  host: string | undefined,
): ProxyCall | Misconfigured {
  const contradiction = contradictionOfUrl(message, method, uri, host);
  if (contradiction) return contradiction;
  const header = headerReader(message.headers);
  return {
    method,
    uri: escapeHighBytes(uri),
    host,
    scheme: header('x-forwarded-proto'),
    forwardedFor: header('x-forwarded-for'),
    header,
  };
}

import { AntgateError } from '../../base/errors.ts';
import { upperCaseMethod } from '../../policy/file/read-rule.ts';
import { normalizeHost } from '../../policy/host.ts';

const FULL_URL = /^(https?:\/\/[^/?#]*)([^#]*)/i;

interface Request {
  readonly method: string | undefined;
  readonly uri: string;
  readonly host: string | undefined;
}

/**
 * The request that a person means by the arguments. Of a full URL only the origin is parsed: a URL parser would
 * resolve the very ambiguities of the path that are being asked about. No client sends the fragment.
 */
export function readRequest(method: string | undefined, target: string, host: string | undefined): Request {
  const request = { method: upperCaseMethod(method), uri: target, host };
  const [, origin, rest = ''] = FULL_URL.exec(target) ?? [];
  if (origin === undefined) return request;
  const url = /[@\\]/.test(origin) ? null : URL.parse(origin);
  // Not quoted back, as it may hold a password.
  if (!url) throw new AntgateError('bad_usage', 'the URL must have a host and no user, as in https://example.com/a');
  if (host !== undefined && normalizeHost(host) !== normalizeHost(url.host)) {
    throw new AntgateError('bad_usage', 'the URL and --host name different hosts; keep one');
  }
  return { ...request, uri: rest.startsWith('/') ? rest : `/${rest}`, host: url.host };
}

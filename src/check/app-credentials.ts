import { carriesOurToken, withoutSessionCookies } from '../identity/presented-credential.ts';
import type { Adapter } from './gate.ts';
import type { HeaderReader } from './proxied-request.ts';

/** A proxy sends this when it is set up to give the app the Cookie and Authorization of antgate's answer. */
export const STRIP_HEADER = 'x-antgate-strip-credentials';

export interface HeaderEdits {
  /** Names and values in turn. */
  readonly set: readonly string[];
  readonly remove: readonly string[];
}

/**
 * The client's Cookie and Authorization, less antgate's credentials. Envoy keeps a header that the answer does not
 * name, and the other proxies drop it.
 */
export function appCredentials(adapter: Adapter, header: HeaderReader): HeaderEdits {
  const [cookie = '', authorization = ''] = [header('cookie'), header('authorization')];
  const appCookie = withoutSessionCookies(cookie);
  const isOurs = authorization !== '' && carriesOurToken(authorization);
  const set: string[] = [];
  if (adapter !== 'envoy' && adapter !== 'grpc') {
    if (appCookie !== '') set.push('cookie', appCookie);
    if (authorization !== '' && !isOurs) set.push('authorization', authorization);
    return { set, remove: [] };
  }
  const remove = isOurs ? [STRIP_HEADER, 'authorization'] : [STRIP_HEADER];
  if (appCookie === '') remove.push('cookie');
  else if (appCookie !== cookie) set.push('cookie', appCookie);
  return { set, remove };
}

import { hasTokenPrefix, holdsToken, isApiToken } from './opaque-token.ts';

export const SESSION_COOKIE = 'antgate_session';

/** Where a request may carry a credential, in the order in which they count. */
export interface Presented {
  readonly token?: string | undefined;
  readonly authorization: string | undefined;
  readonly cookie: string | undefined;
}

// Envoy joins repeated headers with commas, cookies included.
const BEARER = /^bearer +([^\s,]+)/i;
const BASIC = /^basic +([^\s,]+)/i;
const WHOLE_COOKIE = new RegExp(`(?:^|[;,])\\s*${SESSION_COOKIE}=[^;,]*`);
const COOKIE = new RegExp(`(?:^|[;,])\\s*${SESSION_COOKIE}="?([^\\s;,"]+)`, 'g');
/** A browser can hold a host's cookie beside a domain's. */
const MAX_COOKIES = 3;

export function bearerOf(authorization: string | undefined): string | undefined {
  return authorization === undefined ? undefined : BEARER.exec(authorization)?.[1];
}

/** The password of a Basic header, if it is an API token. The name beside it counts for nothing. */
export function basicTokenOf(authorization: string | undefined): string | undefined {
  const pair = authorization === undefined ? undefined : basicPairOf(authorization);
  const colon = pair?.indexOf(':') ?? -1;
  const password = colon < 0 ? undefined : pair?.slice(colon + 1);
  return password !== undefined && isApiToken(password) ? password : undefined;
}

/** Also where the token does not count, as in the place of Basic's name: the app could still use it. */
export function carriesOurToken(authorization: string): boolean {
  return authorization.split(',').some((part) => {
    const value = part.trimStart();
    return hasTokenPrefix(bearerOf(value) ?? '') || holdsToken(basicPairOf(value) ?? value);
  });
}

/** The app's cookies, each byte for byte. */
export function withoutSessionCookies(cookie: string): string {
  if (!cookie.includes(SESSION_COOKIE)) return cookie;
  const others = cookie.split(WHOLE_COOKIE).map((part) => part.replace(/^[;,][ \t]*/, ''));
  return others.filter((part) => part !== '').join('; ');
}

function basicPairOf(authorization: string): string | undefined {
  const encoded = BASIC.exec(authorization)?.[1];
  return encoded && Buffer.from(encoded, 'base64').toString('latin1');
}

/** Finds the one cookie without parsing the app's, which may run to kilobytes. */
export function sessionCookiesOf(cookie: string | undefined): string[] {
  const tokens: string[] = [];
  if (cookie === undefined) return tokens;
  COOKIE.lastIndex = 0;
  for (let match = COOKIE.exec(cookie); match && tokens.length < MAX_COOKIES; match = COOKIE.exec(cookie)) {
    tokens.push(match[1] as string);
  }
  return tokens;
}

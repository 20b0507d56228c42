import { fromHeaders, type HttpDialect } from './http-dialect.ts';

/** Caddy and Traefik. */
export const FORWARD: HttpDialect = {
  adapter: 'forward',
  answersAt: (url) => url === '/check/forward' || url.startsWith('/check/forward?'),
  read: fromHeaders(
    'forward',
    'x-forwarded-method',
    'x-forwarded-uri',
    "/check/forward is for Caddy's forward_auth and Traefik's forwardAuth, which set X-Forwarded-Method and X-Forwarded-Uri; nginx uses /check/nginx",
  ),
};

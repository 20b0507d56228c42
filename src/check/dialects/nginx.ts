import { fromHeaders, type HttpDialect } from './http-dialect.ts';

export const NGINX: HttpDialect = {
  adapter: 'nginx',
  answersAt: (url) => url === '/check/nginx' || url.startsWith('/check/nginx?'),
  read: fromHeaders(
    'nginx',
    'x-original-method',
    'x-original-uri',
    'the auth_request location needs "proxy_set_header X-Original-Method $request_method" and "proxy_set_header X-Original-URI $request_uri"',
  ),
};

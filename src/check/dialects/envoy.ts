import { callOf, type HttpDialect } from './http-dialect.ts';
import { adviceFor, fixedPathCaller } from './other-proxies.ts';

const ENVOY_PREFIX = '/check/envoy';

export const ENVOY: HttpDialect = {
  adapter: 'envoy',
  answersAt: (url) => url.startsWith(ENVOY_PREFIX),
  read(message) {
    const uri = (message.url as string).slice(ENVOY_PREFIX.length);
    if (uri === '') {
      const advice = adviceFor(message, 'envoy') ?? 'set path_prefix, not path_override';
      return { misconfigured: `no URI follows ${ENVOY_PREFIX}; ${advice}` };
    }
    const method = message.method as string;
    return fixedPathCaller(message, method, uri) ?? callOf(message, method, uri, message.headers.host);
  },
};

export const WRONG_PREFIX: HttpDialect = {
  adapter: 'envoy',
  answersAt: (url) => url.startsWith('/check/nginx/') || url.startsWith('/check/forward/'),
  read: () => ({
    misconfigured: `nothing may follow /check/nginx or /check/forward; Envoy's path_prefix is ${ENVOY_PREFIX}`,
  }),
};

import { ENVOY, WRONG_PREFIX } from './envoy.ts';
import { FORWARD } from './forward.ts';
import type { HttpDialect } from './http-dialect.ts';
import { NGINX } from './nginx.ts';

const DIALECTS = [NGINX, FORWARD, ENVOY, WRONG_PREFIX];

export function dialectOf(url: string): HttpDialect | null {
  for (const dialect of DIALECTS) if (dialect.answersAt(url)) return dialect;
  return null;
}

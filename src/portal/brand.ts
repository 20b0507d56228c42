import type { App } from '../http/fastify-app.ts';

/** The operator's own, for the pages that visitors see. */
export interface Brand {
  readonly name: string | null;
  readonly logo: { readonly type: string; readonly bytes: Buffer } | null;
}

export const LOGO_PATH = '/logo';

export function addLogoRoute(app: App, prefix: string, { logo }: Brand): void {
  if (logo === null) return;
  // An SVG that is opened by itself could otherwise run a script with the visitor's session.
  const headers = {
    'cache-control': 'public, max-age=300',
    'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox",
  };
  app.get(`${prefix}${LOGO_PATH}`, (_request, reply) => reply.type(logo.type).headers(headers).send(logo.bytes));
}

import type { App } from '../http/fastify-app.ts';
import { visitorOf } from '../http/visitor.ts';
import { hasTokenPrefix } from '../identity/opaque-token.ts';
import { bearerOf, sessionCookiesOf } from '../identity/presented-credential.ts';
import { isForm, textField } from './form-fields.ts';
import { type Portal, returnUrlOf } from './portal.ts';
import { clearSessionCookie } from './session-cookie.ts';

export function addSignOutRoutes(app: App, portal: Portal): void {
  const { sessions, site, proxies } = portal;
  for (const prefix of ['', site.prefix]) {
    app.post(`${prefix}/logout`, async (request, reply) => {
      const bearer = bearerOf(request.headers.authorization);
      const given = textField(request.body, 'token') ?? (bearer && hasTokenPrefix(bearer) ? bearer : undefined);
      const cookies = sessionCookiesOf(request.headers.cookie);
      await sessions.signOut(given ? [given] : cookies);
      if (!given || cookies.every((token) => token === given))
        clearSessionCookie(reply, site, visitorOf(request, proxies));
      return isForm(request)
        ? reply.redirect(returnUrlOf(portal, request) ?? site.signInPath, 303)
        : reply.code(204).send();
    });
  }
}

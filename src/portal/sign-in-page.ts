import type { FastifyReply, FastifyRequest } from 'fastify';
import { ANONYMOUS } from '../decision/caller.ts';
import type { App } from '../http/fastify-app.ts';
import type { HttpError } from '../http/http-error.ts';
import { presentedBy, visitorOf } from '../http/visitor.ts';
import { type Messages, messagesFor } from './messages.ts';
import { sendPage, signedInPage, signInPage } from './pages.ts';
import { type Portal, returnUrlOf } from './portal.ts';

export function addSignInPage(app: App, portal: Portal): void {
  const { gate, site } = portal;
  app.get('/', (_request, reply) => reply.redirect(site.signInPath));
  app.get(site.signInPath, async (request, reply) => {
    // The form does no harm to a caller who cannot be looked up.
    const caller = await gate.identify(presentedBy(request)).catch(() => ANONYMOUS);
    const returnUrl = returnUrlOf(portal, request);
    if (caller.level === 'full' && returnUrl === null) {
      return sendPage(
        reply,
        signedInPage(messagesFor(request.headers['accept-language']), site.prefix, caller.name as string),
      );
    }
    // Another host sent them here because their cookie does not reach it, so sending them back would loop.
    if (caller.level === 'full' && returnUrl?.startsWith('/')) return reply.redirect(returnUrl, 303);
    return showForm(portal, request, reply, { username: caller.name ?? '', rememberMe: caller.level === 'remembered' });
  });
}

export function showForm(
  portal: Portal,
  request: FastifyRequest,
  reply: FastifyReply,
  { failure, ...filled }: { username: string; rememberMe: boolean; failure?: HttpError },
): FastifyReply {
  const text = messagesFor(request.headers['accept-language']);
  const returnUrl = returnUrlOf(portal, request);
  const destination = returnUrl && (URL.parse(returnUrl)?.host ?? visitorOf(request, portal.proxies).host);
  const alert = failure ? alertFor(failure, text) : null;
  return sendPage(reply, signInPage(text, { prefix: portal.site.prefix, returnUrl, destination, ...filled, alert }));
}

function alertFor({ code, status }: HttpError, text: Messages): string {
  if (status === 503) return text.unavailable;
  return Object.hasOwn(text, code) ? text[code as keyof Messages] : text.bad_request;
}

import formbody from '@fastify/formbody';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { LIMITS } from '../base/limits.ts';
import type { Gate } from '../check/gate.ts';
import { ANONYMOUS } from '../decision/caller.ts';
import type { TrustedProxies } from '../http/client-address.ts';
import { errorHandler, httpErrorOf } from '../http/error-answers.ts';
import type { App } from '../http/fastify-app.ts';
import { escapeHighBytes } from '../http/headers.ts';
import { HttpError } from '../http/http-error.ts';
import type { Site } from '../http/site.ts';
import { TEXT } from '../http/validation.ts';
import { presentedBy, refuseCrossSite, visitorOf } from '../http/visitor.ts';
import { hasTokenPrefix } from '../identity/opaque-token.ts';
import { bearerOf, sessionCookiesOf } from '../identity/presented-credential.ts';
import type { Sessions, SignInResult } from '../identity/sessions.ts';
import type { Tallies } from '../observe/tallies.ts';
import { type Messages, messagesFor } from './messages.ts';
import { sendPage, signedInPage, signInPage } from './pages.ts';
import { clearSessionCookie, setSessionCookie } from './session-cookie.ts';

export interface SignInRouteParts {
  readonly sessions: Sessions;
  readonly gate: Gate;
  readonly site: Site;
  readonly proxies: TrustedProxies;
  readonly tallies: Tallies;
  readonly log: Logger;
}

const SignInBody = {
  type: 'object',
  properties: {
    username: { type: 'string', minLength: 1, maxLength: LIMITS.nameLength },
    password: TEXT,
    // A form sends text.
    rememberMe: { enum: [true, false, 'true', 'false', 'on', 'off', '1', '0', ''] },
    rd: TEXT,
  },
  required: ['username', 'password'],
} as const;

const REFUSALS = {
  bad_credentials: 'the username or password is wrong',
  account_locked: 'the account is locked',
  account_disabled: 'the account is disabled',
};

export function addSignInRoutes(root: App, { sessions, gate, site, proxies, tallies, log }: SignInRouteParts): void {
  const returnUrlOf = (request: FastifyRequest): string | null =>
    site.allowedReturnUrl(
      textField(request.body, 'rd') ?? textField(request.query, 'rd'),
      visitorOf(request, proxies).host,
    );

  function showForm(
    request: FastifyRequest,
    reply: FastifyReply,
    username: string,
    rememberMe: boolean,
    failure?: HttpError,
  ) {
    const text = messagesFor(request.headers['accept-language']);
    const returnUrl = returnUrlOf(request);
    const destination = returnUrl && (URL.parse(returnUrl)?.host ?? visitorOf(request, proxies).host);
    const alert = failure ? alertFor(failure, text) : null;
    return sendPage(
      reply,
      signInPage(text, { prefix: site.prefix, returnUrl, destination, username, rememberMe, alert }),
    );
  }

  root.register(async (app: App) => {
    await app.register(formbody);
    const answerInJson = errorHandler(log);
    app.setErrorHandler((error, request, reply) => {
      const failure = httpErrorOf(error, request);
      if (failure.status === 500 || !isForm(request)) return answerInJson(error, request, reply);
      const username = textField(request.body, 'username')?.slice(0, LIMITS.nameLength) ?? '';
      return showForm(
        request,
        reply.code(failure.status),
        username,
        isOn(textField(request.body, 'rememberMe')),
        failure,
      );
    });
    app.addHook('onRequest', async (request) => {
      if (request.method === 'POST') refuseCrossSite(request, visitorOf(request, proxies));
    });

    app.get('/', (_request, reply) => reply.redirect(site.signInPath));
    app.get(site.signInPath, async (request, reply) => {
      // The form does no harm to a caller who cannot be looked up.
      const caller = await gate.identify(presentedBy(request)).catch(() => ANONYMOUS);
      const returnUrl = returnUrlOf(request);
      if (caller.level === 'full' && returnUrl === null) {
        return sendPage(
          reply,
          signedInPage(messagesFor(request.headers['accept-language']), site.prefix, caller.name as string),
        );
      }
      // Another host sent them here because their cookie does not reach it, so sending them back would loop.
      if (caller.level === 'full' && returnUrl?.startsWith('/')) return reply.redirect(returnUrl, 303);
      return showForm(request, reply, caller.name ?? '', caller.level === 'remembered');
    });

    for (const prefix of ['', site.prefix]) {
      app.post(`${prefix}/login`, { schema: { body: SignInBody } }, async (request, reply) => {
        const { username, password } = request.body;
        refuseLongPassword(password);
        gate.policy();
        const visitor = visitorOf(request, proxies);
        const rememberMe = isOn(request.body.rememberMe);
        // Escaped, since not every database's encoding can hold a header's bytes.
        const userAgent = escapeHighBytes(request.headers['user-agent'] ?? '') || null;
        const result = await sessions
          .signIn({ username, password, rememberMe, ip: visitor.ip, userAgent })
          .catch((error) => {
            tallies.signIns.unavailable++;
            throw error;
          });
        tallies.signIns[result.outcome]++;
        // A name that failed is not logged: it may be a password in the wrong field.
        const user = result.outcome === 'bad_credentials' || result.outcome === 'throttled' ? undefined : username;
        log.info({ outcome: result.outcome, user, ip: visitor.ip }, 'sign-in');
        if (result.outcome !== 'signed_in') throw passwordRefusal(result, reply);

        setSessionCookie(reply, site, visitor, result.token, rememberMe ? result.expiresAt : undefined);
        if (isForm(request)) return reply.redirect(returnUrlOf(request) ?? '/', 303);
        return { token: result.token, expiresAt: result.expiresAt, user: result.username };
      });

      app.post(`${prefix}/logout`, async (request, reply) => {
        const bearer = bearerOf(request.headers.authorization);
        const given = textField(request.body, 'token') ?? (bearer && hasTokenPrefix(bearer) ? bearer : undefined);
        const cookies = sessionCookiesOf(request.headers.cookie);
        await sessions.signOut(given ? [given] : cookies);
        if (!given || cookies.every((token) => token === given))
          clearSessionCookie(reply, site, visitorOf(request, proxies));
        return isForm(request) ? reply.redirect(returnUrlOf(request) ?? site.signInPath, 303) : reply.code(204).send();
      });
    }
  });
}

export function refuseLongPassword(password: string, field = 'password'): void {
  if (Buffer.byteLength(password) <= LIMITS.passwordBytes) return;
  throw new HttpError(400, 'bad_request', `${field} is longer than the limit of ${LIMITS.passwordBytes} bytes`, {
    field,
  });
}

export function passwordRefusal(
  result: Exclude<SignInResult, { outcome: 'signed_in' }>,
  reply: FastifyReply,
): HttpError {
  if (result.outcome !== 'throttled') return new HttpError(401, result.outcome, REFUSALS[result.outcome]);
  reply.header('retry-after', result.retryAfterSeconds);
  return new HttpError(429, 'throttled', `too many failed sign-ins; try again in ${result.retryAfterSeconds} seconds`);
}

function alertFor({ code, status }: HttpError, text: Messages): string {
  if (status === 503) return text.unavailable;
  return Object.hasOwn(text, code) ? text[code as keyof Messages] : text.bad_request;
}

function isForm(request: FastifyRequest): boolean {
  return /^application\/x-www-form-urlencoded/i.test(request.headers['content-type'] ?? '');
}

function isOn(value: unknown): boolean {
  return value === true || value === 'true' || value === 'on' || value === '1';
}

function textField(fields: unknown, name: string): string | undefined {
  const value = (fields as Record<string, unknown> | null | undefined)?.[name];
  return typeof value === 'string' && value !== '' ? value : undefined;
}

import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Gate } from '../check/gate.ts';
import type { TrustedProxies } from '../http/client-address.ts';
import { escapeHighBytes } from '../http/headers.ts';
import type { Site } from '../http/site.ts';
import { visitorOf } from '../http/visitor.ts';
import type { NewSession, SessionRequest, Sessions } from '../identity/sessions.ts';
import type { Tallies } from '../observe/tallies.ts';
import { textField } from './form-fields.ts';
import { setSessionCookie } from './session-cookie.ts';

/** What the sign-in page, signing out and every way to sign in share. */
export interface Portal {
  readonly sessions: Sessions;
  readonly gate: Gate;
  readonly site: Site;
  readonly proxies: TrustedProxies;
  readonly tallies: Tallies;
  readonly log: Logger;
}

/** Where the visitor asked to go afterwards, if that is allowed. */
export function returnUrlOf({ site, proxies }: Portal, request: FastifyRequest): string | null {
  const asked = textField(request.body, 'rd') ?? textField(request.query, 'rd');
  return site.allowedReturnUrl(asked, visitorOf(request, proxies).host);
}

export function sessionRequestOf({ proxies }: Portal, request: FastifyRequest, rememberMe: boolean): SessionRequest {
  // Escaped, since not every database's encoding can hold a header's bytes.
  const userAgent = escapeHighBytes(request.headers['user-agent'] ?? '') || null;
  return { rememberMe, ip: visitorOf(request, proxies).ip, userAgent };
}

export function recordSignIn(
  { tallies, log }: Portal,
  attempt: { outcome: keyof Tallies['signIns']; user: string | undefined; ip: string | null },
): void {
  tallies.signIns[attempt.outcome]++;
  log.info(attempt, 'sign-in');
}

export function handOverSession(
  { site, proxies }: Portal,
  reply: FastifyReply,
  { token, expiresAt }: NewSession,
  rememberMe: boolean,
): void {
  setSessionCookie(reply, site, visitorOf(reply.request, proxies), token, rememberMe ? expiresAt : undefined);
}

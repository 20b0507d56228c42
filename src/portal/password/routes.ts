import { LIMITS } from '../../base/limits.ts';
import type { App } from '../../http/fastify-app.ts';
import { passwordRefusal, refuseLongPassword } from '../../http/password-refusals.ts';
import { TEXT } from '../../http/validation.ts';
import { type PasswordSignInParts, signInWithPassword } from '../../identity/password/password-sign-in.ts';
import { isForm, isOn } from '../form-fields.ts';
import { handOverSession, type Portal, recordSignIn, returnUrlOf, sessionRequestOf } from '../portal.ts';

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

export function addPasswordRoutes(app: App, portal: Portal, parts: PasswordSignInParts): void {
  for (const prefix of ['', portal.site.prefix]) {
    app.post(`${prefix}/login`, { schema: { body: SignInBody } }, async (request, reply) => {
      const { username, password } = request.body;
      refuseLongPassword(password);
      portal.gate.policy();
      const wanted = sessionRequestOf(portal, request, isOn(request.body.rememberMe));
      const result = await signInWithPassword(parts, { username, password, ...wanted }).catch((error) => {
        portal.tallies.signIns.unavailable++;
        throw error;
      });
      // A name that failed is not logged: it may be a password in the wrong field.
      const user = result.outcome === 'bad_credentials' || result.outcome === 'throttled' ? undefined : username.trim();
      recordSignIn(portal, { outcome: result.outcome, user, ip: wanted.ip });
      if (result.outcome !== 'signed_in') throw passwordRefusal(result, reply);

      await handOverSession(portal, reply, result, wanted.rememberMe);
      if (isForm(request)) return reply.redirect((await returnUrlOf(portal, request)) ?? '/', 303);
      return { token: result.token, expiresAt: result.expiresAt, user: result.username };
    });
  }
}

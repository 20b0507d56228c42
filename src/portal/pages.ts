import { hash } from 'node:crypto';
import type { FastifyReply } from 'fastify';
import { Html, html } from './html.ts';
import type { Messages } from './messages.ts';

const STYLE = `
:root { color-scheme: light dark; --page: #f3f4f7; --card: #fff; --text: #1a1d26; --soft: #5a6072; --line: #8b91a3;
  --accent: #3552d4; --on-accent: #fff; --bad: #a8231b; --bad-back: #fdeeed; }
@media (prefers-color-scheme: dark) { :root { --page: #11131a; --card: #1b1e28; --text: #e8eaf1; --soft: #a2a8ba;
  --line: #6a7190; --accent: #8ba0ff; --on-accent: #11131a; --bad: #ffb0aa; --bad-back: #3a1d1d; } }
* { box-sizing: border-box; }
body { margin: 0; min-height: 100dvh; display: grid; place-items: center; padding: 1rem; background: var(--page);
  color: var(--text); font: 1rem/1.5 system-ui, sans-serif; }
main { width: 100%; max-width: 24rem; padding: clamp(1.25rem, 7vw, 2rem); border-radius: .9rem; background: var(--card);
  box-shadow: 0 1px 2px #0002, 0 12px 32px #0001; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.5rem; }
p { margin: .15rem 0 0; color: var(--soft); }
a { color: var(--accent); }
.notice { margin-top: 1rem; padding: .6rem .8rem; border-radius: .5rem; background: var(--page); font-size: .9rem; text-wrap: pretty; }
.notice[role=alert] { background: var(--bad-back); color: var(--bad); }
label { display: block; margin-top: 1rem; font-size: .9rem; font-weight: 600; }
input:not([type=checkbox]), button { display: block; width: 100%; margin-top: .3rem; padding: .6rem .75rem;
  border: 1px solid var(--line); border-radius: .5rem; background: none; color: inherit; font: 400 1rem/1.5 system-ui, sans-serif; }
.choice { display: flex; gap: .5rem; align-items: center; font-weight: 400; }
.choice input { margin: 0; width: 1rem; height: 1rem; accent-color: var(--accent); }
form button { margin-top: 1.4rem; border: 0; background: var(--accent); color: var(--on-accent); font-weight: 600; cursor: pointer; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
input:not([type=checkbox]):focus-visible { outline-offset: -1px; }
`;

// No form-action: browsers apply it to the redirect too, which may lead to another host.
const POLICY = `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; img-src data:; base-uri 'none'; frame-ancestors 'none'`;

export interface SignInForm {
  readonly prefix: string;
  readonly returnUrl: string | null;
  /** The host that the visitor will return to. */
  readonly destination: string | null;
  readonly username: string;
  readonly rememberMe: boolean;
  readonly alert: string | null;
}

export function signInPage(text: Messages, form: SignInForm): Html {
  const autofocus = html` autofocus`;
  const known = form.username !== '';
  return page(
    text,
    text.signIn,
    html`<h1>${text.signIn}</h1>
${form.destination && html`<p>${text.toContinue} ${form.destination}</p>`}
${form.alert ? html`<p class="notice" role="alert">${form.alert}</p>` : known && html`<p class="notice">${text.confirm}</p>`}
<form method="post" action="${form.prefix}/login">
${form.returnUrl && html`<input type="hidden" name="rd" value="${form.returnUrl}">`}
<label>${text.username}<input name="username" value="${form.username}" autocomplete="username" autocapitalize="none" spellcheck="false" required${!known && autofocus}></label>
<label>${text.password}<input name="password" type="password" autocomplete="current-password" required${known && autofocus}></label>
<label class="choice"><input name="rememberMe" type="checkbox" value="true"${form.rememberMe && html` checked`}>${text.rememberMe}</label>
<button type="submit">${text.signIn}</button>
</form>`,
  );
}

export function signedInPage(text: Messages, prefix: string, username: string): Html {
  return page(
    text,
    username,
    html`<p>${text.signedInAs}</p>
<h1>${username}</h1>
<p><a href="${prefix}/console#/account">${text.account}</a></p>
<form method="post" action="${prefix}/logout"><button type="submit">${text.signOut}</button></form>`,
  );
}

export function sendPage(reply: FastifyReply, content: Html): FastifyReply {
  return reply
    .type('text/html; charset=utf-8')
    .headers({ 'content-security-policy': POLICY, 'referrer-policy': 'same-origin', vary: 'accept-language' })
    .send(content.text);
}

function page(text: Messages, title: string, body: Html): Html {
  return html`<!doctype html>
<html lang="${text.language}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body><main>
${body}
</main></body>
</html>
`;
}

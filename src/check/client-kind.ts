import type { HeaderReader } from './proxied-request.ts';

/** pip lists HTML with `q=0.01`, as a last resort, and needs a 401 to know that it must authenticate. */
const ACCEPTS_HTML = /text\/html(?![^,]{0,64};\s?q=0(?:\.0\d*)?(?![.\d]))/i;

/** These list HTML first, or call themselves Mozilla, and yet wait for a challenge. */
const PROGRAM_IN_DISGUISE = /\bJava\/|PowerShell\/|\bmirall\//;

const BASIC = 'Basic realm="antgate", charset="UTF-8"';
const BEARER = 'Bearer realm="antgate"';

/** Whether a person will see the answer as a page. Browsers send Sec-Fetch-Mode only over https and to localhost. */
export function isPageNavigation(header: HeaderReader): boolean {
  const mode = header('sec-fetch-mode');
  if (mode !== undefined) return mode === 'navigate';
  const wantsHtml = ACCEPTS_HTML.test(header('accept') ?? '') && header('x-requested-with') === undefined;
  return wantsHtml && !PROGRAM_IN_DISGUISE.test(header('user-agent') ?? '');
}

/** git and its like send a password only after a Basic challenge, to which a browser would answer with a dialog. */
export function challengeFor(header: HeaderReader): string {
  const agent = header('user-agent') ?? '';
  const isBrowser =
    (agent.startsWith('Mozilla/') && !PROGRAM_IN_DISGUISE.test(agent)) ||
    header('sec-fetch-mode') !== undefined ||
    header('x-requested-with') !== undefined ||
    isPageNavigation(header);
  return isBrowser ? BEARER : BASIC;
}

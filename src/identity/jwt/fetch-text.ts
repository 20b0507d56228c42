import { isLoopbackHost } from '../../base/address.ts';

const TIMEOUT_MS = 3000;
const MAX_BYTES = 1024 * 1024;

interface Answer {
  readonly ok: boolean;
  readonly status: number;
  readonly body: AsyncIterable<Uint8Array> | null;
}

/** A small document from an identity provider, through `HTTPS_PROXY` unless the host is loopback or in `NO_PROXY`. */
export async function fetchText(url: string): Promise<string> {
  const proxy = process.env.https_proxy || process.env.HTTPS_PROXY;
  // To a proxy, loopback would be its own machine.
  if (!proxy || isLoopbackHost(new URL(url).hostname)) return textOf(url, await fetch(url, limits()));
  const undici = await import('undici');
  const httpsProxy = proxyUrlOf(proxy);
  const dispatcher = new undici.EnvHttpProxyAgent({ httpsProxy, httpProxy: httpsProxy });
  try {
    return await textOf(url, await undici.fetch(url, { ...limits(), dispatcher }));
  } finally {
    void dispatcher.destroy();
  }
}

function limits(): { redirect: 'error'; signal: AbortSignal } {
  return { redirect: 'error', signal: AbortSignal.timeout(TIMEOUT_MS) };
}

/** As curl reads it: the scheme may be left out. The refusal does not quote it, since it may hold a password. */
function proxyUrlOf(text: string): string {
  const url = URL.parse(text.includes('://') ? text : `http://${text}`);
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url.href;
  throw new Error('HTTPS_PROXY must be an http or https URL, such as http://proxy.example.com:3128');
}

async function textOf(url: string, { ok, status, body }: Answer): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_BYTES) throw new Error(`${url} sent more than ${MAX_BYTES} bytes`);
    chunks.push(chunk);
  }
  if (!ok) throw new Error(`${url} answered ${status}`);
  return Buffer.concat(chunks).toString();
}

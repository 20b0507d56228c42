import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { AntgateError, messageOf } from '../../base/errors.ts';
import type { Incoming, Outgoing } from './admin-client.ts';

const CONNECT_SECONDS = 10;
/** The largest import is one silent request. */
const ANSWER_SECONDS = 600;

/** Not fetch, which refuses ports such as 10080. It follows no redirect, so a credential goes only where it was sent. */
export async function sendOverHttp(url: URL, { method, headers, body }: Outgoing): Promise<Incoming> {
  let connected = false;
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const isTls = url.protocol === 'https:';
      const options = { method, headers, agent: false, timeout: CONNECT_SECONDS * 1000 };
      const request = (isTls ? httpsRequest : httpRequest)(url, options, resolve).on('error', reject);
      request.on('socket', (socket) =>
        socket.once(isTls ? 'secureConnect' : 'connect', () => {
          connected = true;
          socket.setTimeout(ANSWER_SECONDS * 1000);
        }),
      );
      request.on('timeout', () => {
        request.destroy(new Error(`no answer in ${connected ? ANSWER_SECONDS : CONNECT_SECONDS} seconds`));
      });
      request.end(body);
    });
    return { status: response.statusCode as number, text: await text(response) };
  } catch (error) {
    throw new AntgateError('server_unavailable', connected ? whyLost(url, method, error) : whyUnreached(url, error));
  }
}

function whyLost({ origin }: URL, method: string, error: unknown): string {
  const doubt = method === 'GET' ? '' : '; see whether the change was made before you repeat it';
  return `lost the connection to ${origin}: ${messageOf(error)}${doubt}`;
}

function whyUnreached({ origin }: URL, error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  if (code === 'EPROTO') return `cannot reach ${origin}: the TLS handshake failed; antgate itself speaks http`;
  return `cannot reach ${origin}: ${messageOf(error)}${code === 'ECONNREFUSED' ? '; is antgate running there?' : ''}`;
}

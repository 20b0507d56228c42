import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from 'node:http';
import { Server as TcpServer } from 'node:net';
import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import { LIMITS } from '../base/limits.ts';
import { dialectOf } from './dialects/dialects.ts';
import type { ProxyAnswer } from './proxy-answer.ts';
import type { ProxyAnswers } from './proxy-answers.ts';

const TIMEOUTS = {
  headersTimeout: 10_000,
  requestTimeout: 60_000,
  // A proxy's idle time-out must be the shorter, or it will write to a connection that is closing.
  keepAliveTimeout: 72_000,
  connectionsCheckingInterval: 1000,
};
const SILENCE_MS = 180_000;
const MAX_CONNECTIONS = 4096;
const HANDOVER_MS = 250;
const DRAIN_MS = 10_000;
const FAILED: ProxyAnswer = { status: 503, headers: [], body: '' };

/**
 * Node's own server. Proxies' calls are answered before Fastify routes them, because its router and body
 * parsers refuse methods, escapes and content types that a check must judge.
 */
export class HttpServer {
  readonly server: Server;
  readonly #answers: ProxyAnswers;
  readonly #log: Logger;
  readonly #unsent: { response: ServerResponse; answer: ProxyAnswer }[] = [];
  #others: RequestListener = () => {};
  #draining = false;

  constructor(answers: ProxyAnswers, log: Logger) {
    this.#answers = answers;
    this.#log = log;
    const route: RequestListener = (request, response) => this.#route(request, response);
    this.server = createServer({ ...TIMEOUTS, maxHeaderSize: LIMITS.headerBytes }, route)
      .on('checkExpectation', route)
      .on('checkContinue', (request, response) => {
        if (dialectOf(request.url as string) === null) response.writeContinue();
        route(request, response);
      })
      .on('connect', refuseTunnel)
      .setTimeout(SILENCE_MS);
    // By default Node silently drops headers past a count, and the proxy's own could be among them.
    this.server.maxHeadersCount = 0;
    this.server.maxConnections = MAX_CONNECTIONS;
  }

  /** For Fastify's `serverFactory`. */
  withHandler(others: RequestListener): Server {
    this.#others = others;
    return this.server;
  }

  /**
   * The port closes first, while proxies still use the connections that they have: it resets any that are waiting to be
   * accepted, and a proxy cannot repeat a post after that. Busy connections are then told to close, which a proxy
   * handles cleanly; only idle ones are cut.
   */
  async drain(): Promise<void> {
    await this.#acceptWaiting();
    // The HTTP server's own `close` would cut idle connections at once.
    const closed = new Promise((resolve) => TcpServer.prototype.close.call(this.server, resolve));
    this.#draining = true;
    const idle = setInterval(() => this.server.closeIdleConnections(), HANDOVER_MS);
    const deadline = setTimeout(() => this.server.closeAllConnections(), DRAIN_MS);
    await closed;
    clearInterval(idle);
    clearTimeout(deadline);
  }

  /** Node accepts one connection in each turn of its loop. */
  async #acceptWaiting(): Promise<void> {
    let accepted = 0;
    this.server.on('connection', () => accepted++);
    const deadline = performance.now() + HANDOVER_MS;
    // The rest of this turn may have no look at the port.
    await nextTurn();
    for (let before = -1; before < accepted && performance.now() < deadline; await nextTurn()) before = accepted;
  }

  #route(request: IncomingMessage, response: ServerResponse): void {
    if (this.#draining) response.shouldKeepAlive = false;
    const dialect = dialectOf(request.url as string);
    if (dialect === null) {
      this.#others(request, response);
      return;
    }
    // A body that is announced may never come, and the next request would be swallowed in its place.
    const { 'content-length': length = '0', 'transfer-encoding': encoding } = request.headers;
    if (length !== '0' || encoding !== undefined) response.shouldKeepAlive = false;
    try {
      const answer = this.#answers.answer(dialect.adapter, dialect.read(request));
      if (answer instanceof Promise) {
        answer.then(
          (settled) => this.#sendSoon(response, settled),
          (error) => this.#fail(response, error),
        );
      } else this.#sendSoon(response, answer);
    } catch (error) {
      this.#fail(response, error);
    }
  }

  /**
   * After all the calls that are ready have been read and decided. Writing their answers in a row, rather than
   * between decisions, measured a fifth less CPU a check under load; a lone call waits for nothing.
   */
  #sendSoon(response: ServerResponse, answer: ProxyAnswer): void {
    if (this.#unsent.push({ response, answer }) === 1) setImmediate(() => this.#sendAll());
  }

  #sendAll(): void {
    for (const { response, answer } of this.#unsent.splice(0)) {
      try {
        send(response, answer);
      } catch (error) {
        this.#fail(response, error);
      }
    }
  }

  #fail(response: ServerResponse, error: unknown): void {
    this.#log.error({ err: error }, 'cannot answer a proxy');
    if (response.headersSent) response.destroy();
    else send(response, FAILED);
  }
}

/** Always with a length: nginx reuses no connection after a chunked answer. */
function send(response: ServerResponse, { status, headers, remove, body }: ProxyAnswer): void {
  const all = [...headers, 'content-length', body === '' ? '0' : `${Buffer.byteLength(body)}`];
  if (remove?.length) all.push('x-envoy-auth-headers-to-remove', remove.join(','));
  response.writeHead(status, all).end(body);
}

/** Node would drop the connection, which Envoy counts as a failure rather than a denial. */
function refuseTunnel(_request: IncomingMessage, socket: Duplex): void {
  socket.on('error', () => {});
  socket.end('HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\nConnection: close\r\n\r\n', () => socket.destroy());
}

import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer } from 'ws';

/**
 * The app behind a proxy. It answers with what it received, `{ method, url, headers, bodyBytes }`, as JSON,
 * and keeps the same in `requests`. A WebSocket is sent that first, and then has its messages echoed.
 * `/user/stream?N` answers with a dot each second, N times.
 */
export async function startSampleApp() {
  const requests = [];
  const record = ({ method, url, headers }) => requests[requests.push({ method, url, headers, bodyBytes: 0 }) - 1];
  const server = createServer({ maxHeaderSize: 128 * 1024, keepAliveTimeout: 600_000 }, (request, response) => {
    const seen = record(request);
    request.on('data', (chunk) => {
      seen.bodyBytes += chunk.length;
    });
    request.on('end', () => {
      if (request.url.startsWith('/user/stream?')) return stream(Number(request.url.split('?')[1]), response);
      response.setHeader('content-type', 'application/json').setHeader('cache-control', 'no-store');
      response.end(JSON.stringify(seen));
    });
  });
  const sockets = new WebSocketServer({ server }).on('connection', (socket, request) => {
    socket.on('error', () => {}).on('message', (data, binary) => socket.send(data, { binary }));
    socket.send(JSON.stringify(record(request)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    requests,
    async stop() {
      for (const socket of sockets.clients) socket.terminate();
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

async function stream(seconds, response) {
  for (let sent = 0; sent < seconds; sent++) {
    response.write('.');
    await sleep(1000);
  }
  response.end();
}

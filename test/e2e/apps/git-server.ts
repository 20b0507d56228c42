import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';

/** Serves the repositories in `root` through `git http-backend`, and keeps the headers of each request in `seen`. */
export async function startGitServer(root) {
  const seen = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    seen.push(headers);
    const [path, query = ''] = url.split('?');
    const env = {
      PATH: process.env.PATH,
      GIT_PROJECT_ROOT: root,
      GIT_HTTP_EXPORT_ALL: '1',
      REQUEST_METHOD: method,
      PATH_INFO: path,
      QUERY_STRING: query,
      CONTENT_TYPE: headers['content-type'],
      HTTP_CONTENT_ENCODING: headers['content-encoding'],
      REMOTE_USER: headers['remote-user'],
    };
    const backend = spawn('git', ['http-backend'], { env, stdio: ['pipe', 'pipe', 'ignore'] });
    request.pipe(backend.stdin.on('error', () => {}));
    const output = Buffer.concat(await backend.stdout.toArray());
    const end = output.indexOf('\r\n\r\n');
    const { Status = '200', ...fields } = Object.fromEntries(
      `${output.subarray(0, end)}`.split('\r\n').map((line) => line.split(': ')),
    );
    response.writeHead(Number.parseInt(Status, 10), fields).end(output.subarray(end + 4));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port, seen, stop: () => server.close().closeAllConnections() };
}

import { once } from 'node:events';
import { Client, credentials, status as GrpcStatus } from '@grpc/grpc-js';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { serveForProxies } from '../e2e/proxies/stack.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

const SERVICE = 'envoy.service.auth.v3.Authorization';
const [SERVING, NOT_SERVING, SERVICE_UNKNOWN] = [1, 2, 3];

/** Messages are written and read by field number, so that these tests share no schema with the server. */
function field(number, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return protobuf.Writer.create()
    .uint32((number << 3) | 2)
    .bytes(content)
    .finish();
}

/** Every value at this path of field numbers. */
function read(bytes, number, ...deeper) {
  const values = [];
  for (const reader = protobuf.Reader.create(bytes); reader.pos < reader.len; ) {
    const tag = reader.uint32();
    const value = (tag & 7) === 0 ? reader.uint32() : reader.bytes();
    if (tag >>> 3 === number) values.push(value);
  }
  return deeper.length === 0 ? values : values.flatMap((value) => read(value, ...deeper));
}

const ENCODINGS = {
  headers: (pairs) => pairs.map(([name, value]) => field(3, field(1, name), field(2, value))),
  header_map: (pairs) => [field(13, ...pairs.map(([name, value]) => field(1, field(1, name), field(3, value))))],
};

function checkRequest({ method = 'GET', path, headers = [], peer = '' }) {
  const http = field(2, field(2, method), field(4, path), field(5, 'app'), field(6, 'https'), ...headers);
  return field(1, field(1, field(1, field(1, field(2, peer)))), field(4, http));
}

function answerOf(bytes) {
  const options = read(bytes, 3, 2).concat(read(bytes, 2, 2));
  const text = (option, number) => String(read(option, 1, number)[0] ?? '');
  return {
    code: read(bytes, 1, 1)[0] ?? GrpcStatus.OK,
    status: read(bytes, 2, 1, 1)[0],
    headers: Object.fromEntries(options.map((option) => [text(option, 1), text(option, 2)])),
    // True only when each header has an `append` that is present and false.
    replaces: options.every((option) => read(option, 2).length === 1 && !read(option, 2, 1)[0]),
  };
}

const asIs = (bytes) => bytes;

function clientOf({ grpcPort }) {
  const client = new Client(`127.0.0.1:${grpcPort}`, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  const call = (method, bytes) =>
    new Promise((resolve, reject) => {
      client.makeUnaryRequest(method, asIs, asIs, bytes, (error, answer) => (error ? reject(error) : resolve(answer)));
    });
  const healthOf = (bytes) => read(bytes, 1)[0];
  return {
    close: () => client.close(),
    check: async (bytes) => answerOf(await call(`/${SERVICE}/Check`, bytes)),
    health: async (service) => healthOf(await call('/grpc.health.v1.Health/Check', field(1, service))),
    watch: (service) =>
      client.makeServerStreamRequest('/grpc.health.v1.Health/Watch', asIs, healthOf, field(1, service)),
  };
}

describeWithPrograms('gRPC', POSTGRES, () => {
  const servers = useServers();
  let [antgate, client, cookie] = [];
  beforeAll(async () => {
    antgate = await serveForProxies(servers);
    client = clientOf(antgate);
    cookie = `antgate_session=${await antgate.signIn('user')}`;
  });
  afterAll(() => client?.close());

  describe.each(Object.keys(ENCODINGS))('with %s', (encoding) => {
    const check = (path, pairs = [], more = {}) =>
      client.check(checkRequest({ path, headers: ENCODINGS[encoding](pairs), ...more }));

    test("an allow replaces both identity headers, an anonymous caller's with empty ones", async () => {
      const allow = (user, roles) => ({
        code: GrpcStatus.OK,
        headers: { 'x-auth-user': user, 'x-auth-roles': roles },
        replaces: true,
      });
      expect(await check('/user/x', [['cookie', `a=b,${cookie}`]])).toEqual(allow('user', 'ROLE_USER'));
      expect(await check('/hello')).toEqual(allow('', ''));
    });

    test('a denial has a code that is not OK, and its HTTP status', async () => {
      expect(await check('/user/x')).toMatchObject({ code: GrpcStatus.UNAUTHENTICATED, status: 401 });
      const denied = { code: GrpcStatus.PERMISSION_DENIED, status: 403 };
      expect(await check('/admin/x', [['cookie', cookie]])).toMatchObject(denied);
      expect(await check(Buffer.from('/hello\xff', 'latin1'))).toMatchObject(denied);
      expect(await check('/user/x?a=1&b', [['accept', 'text/html']])).toMatchObject({
        code: GrpcStatus.UNAUTHENTICATED,
        status: 302,
        headers: { location: 'https://app/auth/login?rd=%2Fuser%2Fx%3Fa%3D1%26b' },
      });
    });

    test.each([
      ['the peer', '', '127.0.0.2', GrpcStatus.OK],
      ['named by a trusted peer', '127.0.0.2', '127.0.0.1', GrpcStatus.OK],
      ['named by any other peer', '127.0.0.2', '192.0.2.1', GrpcStatus.UNAUTHENTICATED],
      ['not named at all', '', '', GrpcStatus.UNAUTHENTICATED],
    ])('an address rule judges an address that is %s', async (_, forwardedFor, peer, code) => {
      const pairs = forwardedFor ? [['x-forwarded-for', forwardedFor]] : [];
      expect((await check('/office/x', pairs, { peer })).code).toBe(code);
    });
  });

  test.each([
    ['is empty', Buffer.alloc(0), 'has no method or path'],
    ['has no method', checkRequest({ method: '', path: '/hello' }), 'has no method or path'],
    ['has no path', checkRequest({ path: '' }), 'has no method or path'],
    ['is cut short', checkRequest({ path: '/hello' }).subarray(0, -3), 'is malformed'],
    ['is not protobuf', Buffer.from('GET /hello HTTP/1.1'), 'is malformed'],
  ])('a message that %s is denied, and the log names the setting', async (_, bytes, cause) => {
    expect(await client.check(bytes)).toMatchObject({ code: GrpcStatus.PERMISSION_DENIED, status: 403 });
    const line = await waitFor(() => antgate.logLines().find(({ msg }) => msg.includes(cause)), 'the log line');
    expect(line.msg).toContain('envoy.filters.http.ext_authz');
  });

  test('no damage to a message makes an error or an allow of a denial', async () => {
    const path = '/admin/x';
    const whole = Buffer.from(checkRequest({ path, headers: ENCODINGS.header_map([['cookie', cookie]]) }));
    // Another path, or a longer or shorter one, may rightly be allowed.
    const pathAt = whole.indexOf(path);
    const place = fc.nat(whole.length - 1).filter((at) => at < pathAt - 1 || at >= pathAt + path.length);
    const damaged = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 3 }).map((changes) => {
      const bytes = Buffer.from(whole);
      for (const [at, byte] of changes) bytes[at] = byte;
      return bytes;
    });
    const isDenied = async (bytes) => [401, 403].includes((await client.check(bytes)).status);
    await fc.assert(fc.asyncProperty(damaged, isDenied), { seed: 1, numRuns: 300 });
  });

  test('the health service knows the server and the one service', async () => {
    expect([await client.health(''), await client.health(SERVICE)]).toEqual([SERVING, SERVING]);
    await expect(client.health('other')).rejects.toMatchObject({ code: GrpcStatus.NOT_FOUND });
    const watch = client.watch('other').on('error', () => {});
    expect(await once(watch, 'data')).toEqual([SERVICE_UNKNOWN]);
    watch.cancel();
  });

  test('a watcher hears of a shutdown, and does not hold it up', async () => {
    const stopping = await serveForProxies(servers);
    const own = clientOf(stopping);
    onTestFinished(own.close);
    const watch = own.watch('');
    await once(watch, 'readable');
    const [heard, exit] = await Promise.all([watch.toArray(), stopping.stop()]);
    expect([heard, exit]).toEqual([[SERVING, NOT_SERVING], 0]);
  });

  test('with a stale policy it is not serving, and a check is a denial rather than an error', async () => {
    const stale = await serveForProxies(servers, ['--max-stale', '3']);
    const own = clientOf(stale);
    onTestFinished(own.close);
    await servers.postgres.halt();
    onTestFinished(() => servers.postgres.start());
    await waitFor(async () => (await own.health('')) === NOT_SERVING, 'the policy to go stale');
    expect(await own.check(checkRequest({ path: '/hello' }))).toMatchObject({
      code: GrpcStatus.UNAVAILABLE,
      status: 503,
    });
  });
});

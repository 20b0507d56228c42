import { expect, test } from 'vitest';
import { basic, PAGE, withSession } from './stack.ts';

export function credentialBehaviours(stack, adapter) {
  const send = (...args) => stack.proxy.send(...args);
  const credentialsSeen = async (path, options) => {
    const { cookie, authorization } = (await send(path, options)).json.headers;
    return { cookie, authorization };
  };

  test('an API token counts as the password of any name, and nothing else does', async () => {
    const userOf = async (authorization) => {
      const { status, json } = await send('/user/x', { headers: { authorization } });
      return json?.headers?.['x-auth-user'] ?? status;
    };
    for (const name of ['ci', '', 'admin', '张三']) expect(await userOf(basic(name, stack.apiToken))).toBe('user');
    const others = [basic('user', '123'), basic('user', stack.tokens.user), basic(stack.apiToken, ''), 'Basic !'];
    for (const authorization of others) expect(await userOf(authorization)).toBe(401);
  });

  test.each([
    ['git', { 'user-agent': 'git/2.39.5', accept: '*/*' }, 'Basic'],
    ['a WebDAV client', { 'user-agent': 'davfs2/1.6.1' }, 'Basic'],
    ['pip', { accept: 'application/vnd.pypi.simple.v1+json, text/html; q=0.01' }, 'Basic'],
    ["Java's HttpURLConnection", { 'user-agent': 'Java/17.0.2', accept: 'text/html, image/gif, */*; q=.2' }, 'Basic'],
    ['PowerShell', { 'user-agent': 'Mozilla/5.0 (Windows NT 10.0; en-US) PowerShell/7.4.0' }, 'Basic'],
    ["a browser's fetch", { 'sec-fetch-mode': 'cors', ...PAGE }, 'Bearer'],
    ["a browser's image over plain HTTP", { 'user-agent': 'Mozilla/5.0 (X11)', accept: 'image/*' }, 'Bearer'],
    ['an XHR that accepts HTML', { 'x-requested-with': 'XMLHttpRequest', ...PAGE }, 'Bearer'],
  ])('%s gets 401 with a challenge', async (_, sent, scheme) => {
    const { status, headers } = await send('/user/x', { headers: sent });
    expect([status, headers.location]).toEqual([401, undefined]);
    expect(headers['www-authenticate']).toMatch(new RegExp(`^${scheme} realm="antgate"(, charset="UTF-8")?$`));
  });

  test.each([
    ['alone', (ours) => ours, undefined],
    ['first', (ours) => `${ours}; a=1; b="x,y"`, 'a=1; b="x,y"'],
    ['between others', (ours) => `a=1; ${ours}; my_antgate_session=2`, 'a=1; my_antgate_session=2'],
    ['five times', (ours) => `${ours}; ${ours};${ours}; a=1; ${ours}; ${ours}`, 'a=1'],
    ['beside 7 KB', (ours) => `big=${'x'.repeat(7000)}; ${ours}`, `big=${'x'.repeat(7000)}`],
    ['beside UTF-8', (ours) => `name=caf\xc3\xa9; ${ours}`, 'name=caf\xc3\xa9'],
    [
      "beside a proxy's own syntax",
      (ours) => `a={env.HOME}$host%DOWNSTREAM_REMOTE_ADDRESS%; ${ours}`,
      'a={env.HOME}$host%DOWNSTREAM_REMOTE_ADDRESS%',
    ],
  ])('the session cookie, %s, is kept from the app, which gets its own', async (_, around, expected) => {
    const headers = { cookie: around(`antgate_session=${stack.tokens.user}`) };
    for (const path of ['/user/x', '/hello'])
      expect(await credentialsSeen(path, { headers })).toEqual({ cookie: expected });
  });

  test('nor does it get a session from a second Cookie line, or beside a cookie that is not UTF-8', async () => {
    const ours = `antgate_session=${stack.tokens.user}`;
    const lines = ['host', 'app', 'cookie', 'theme=dark', 'cookie', ours, 'cookie', 'b=2'];
    expect(await credentialsSeen('/user/x', { headers: lines })).toEqual({ cookie: 'theme=dark; b=2' });
    const { cookie } = await credentialsSeen('/user/x', { headers: { cookie: `a=1; b=caf\xe9; ${ours}` } });
    expect(cookie).toMatch(adapter === 'grpc' ? /^a=1; b=caf[^;]+$/ : /^a=1; b=caf\xe9$/);
  });

  test("no Authorization with one of antgate's tokens reaches the app, whether or not it counts", async () => {
    const { apiToken, tokens } = stack;
    const all = [
      `Bearer ${tokens.user}`,
      `bearer ${apiToken}`,
      basic('ci', apiToken),
      basic(apiToken, 'x'),
      `token ${apiToken}`,
    ];
    for (const authorization of all) {
      const headers = { authorization, cookie: 'theme=dark' };
      expect(await credentialsSeen('/hello', { headers })).toEqual({ cookie: 'theme=dark' });
    }
  });

  test('a client cannot ask to have them passed on', async () => {
    for (const asked of [{ 'x-antgate-strip-credentials': '' }, { connection: 'close, x-antgate-strip-credentials' }])
      expect(await credentialsSeen('/user/x', withSession(stack.tokens.user, asked))).toEqual({});
  });
}

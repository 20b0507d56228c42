import { expect, test } from 'vitest';
import { OFFICE, PAGE, STREET, withSession } from './stack.ts';

export function signInBehaviours(stack) {
  const send = (...args) => stack.proxy.send(...args);

  /** Where a browser that asks for this page is sent. */
  async function signInUrl(host, uri) {
    const { status, headers } = await send(uri, { headers: { ...PAGE, host } });
    expect([status, headers['cache-control']]).toEqual([302, 'no-store']);
    return new URL(headers.location, `http://${host}`);
  }

  const submit = (host, rd, headers = {}) =>
    send('/auth/login', {
      headers: { host, origin: `http://${host}`, 'content-type': 'application/x-www-form-urlencoded', ...headers },
      body: String(new URLSearchParams({ username: 'user', password: '123', rd })),
    });

  test('a page leads to sign-in on its own host, and back byte for byte with a host-only cookie', async () => {
    const [host, uri] = ['shop.example.net:8080', '/user/%E4%B8%AD%20x?a=1&b=x%26y+z&rd=%2F&empty='];
    const page = await signInUrl(host, uri);
    expect(`${page.origin}${page.pathname}`).toBe(`http://${host}/auth/login`);
    expect((await send(`${page.pathname}${page.search}`, { headers: { ...PAGE, host } })).text).toContain('<form');
    const { status, headers } = await submit(host, page.searchParams.get('rd'));
    expect([status, headers.location]).toEqual([303, uri]);
    const [cookie, ...attributes] = headers['set-cookie'][0].split('; ');
    expect(attributes.sort()).toEqual(['HttpOnly', 'Path=/', 'SameSite=Lax']);
    expect((await send(uri, { headers: { host, cookie } })).json.url).toBe(uri);
  });

  test.each([1500, 4000, 7000])(
    'a URL of %i characters is returned to whole, by a link of under 2 KiB',
    async (length) => {
      const uri = `/user/x?${'a=/&'.repeat(length / 4)}`;
      const page = await signInUrl('app', uri);
      expect(page.href.length).toBeLessThan(2048);
      const { status, headers } = await send(`${page.pathname}${page.search}`, {
        headers: { host: 'app', 'content-type': 'application/x-www-form-urlencoded' },
        body: 'username=user&password=123',
      });
      expect([status, headers.location]).toEqual([303, uri]);
    },
  );

  test('nobody is returned to another host, nor signed in from one', async () => {
    const claim = { 'x-forwarded-host': 'other.example' };
    for (const rd of ['https://other.example/', '//other.example/']) {
      expect((await submit('app', rd, claim)).headers.location).toBe('/');
    }
    expect((await submit('app', '/', { ...claim, origin: 'http://other.example' })).status).toBe(403);
  });

  test('a host that the cookie of --public-url reaches signs in there, and is returned to', async () => {
    const page = await signInUrl('shop.example.com:8080', '/user/x?a=1&b=2');
    expect(page.origin).toBe('https://login.example.com');
    const { headers } = await submit(page.host, page.searchParams.get('rd'));
    expect(headers.location).toBe('http://shop.example.com:8080/user/x?a=1&b=2');
    expect(headers['set-cookie'][0].split('; ')).toEqual(expect.arrayContaining(['Domain=example.com', 'Secure']));
  });

  test('a second root domain signs in on its own host, with its own cookie', async () => {
    const page = await signInUrl('wiki.example.org', '/user/x');
    expect(page.host).toBe('wiki.example.org');
    expect((await submit(page.host, '/user/x')).headers['set-cookie'][0]).toContain('Domain=example.org');
  });

  test.each([
    ['a fetch', 'GET', { accept: '*/*' }],
    ['a request for JSON', 'GET', { accept: 'application/json' }],
    ['a form post', 'POST', PAGE],
  ])('after signing out, %s gets 401 and no redirect', async (_, method, headers) => {
    const token = await stack.proxy.signIn('user');
    expect((await send('/auth/logout', { method: 'POST', ...withSession(token) })).status).toBe(204);
    const answer = await send('/user/x', { method, ...withSession(token, headers) });
    expect([answer.status, answer.headers.location]).toEqual([401, undefined]);
  });

  test('a stranger is throttled, for unknown names too, and does not lock the owner out', async () => {
    const { name } = await stack.newUser([]);
    await stack.antgate.sql('delete from antgate.sign_in_failure');
    const attempt = async (localAddress, username, password, claimed = OFFICE) =>
      (
        await send('/auth/login', {
          localAddress,
          json: { username, password },
          headers: { 'x-forwarded-for': claimed },
        })
      ).status;
    for (const username of [name, `not-${name}`]) {
      const statuses = [];
      for (let count = 0; count < 6; count++)
        statuses.push(await attempt(STREET, username, 'wrong', `192.0.2.${count}`));
      expect(statuses).toEqual([401, 401, 401, 401, 401, 429]);
    }
    expect(await attempt(STREET, name, '123')).toBe(429);
    expect(await attempt(OFFICE, name, '123')).toBe(200);
  });
}

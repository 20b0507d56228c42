import { createHash } from 'node:crypto';
import { hash as bcrypt } from '@node-rs/bcrypt';
import { beforeAll, describe, expect, test } from 'vitest';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { waitFor } from '../support/programs.ts';
import { useServers } from '../support/served.ts';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const RIGHT = { username: 'user', password: '123' };

describeWithPrograms('signing in and out', POSTGRES, () => {
  const servers = useServers();
  let antgate = null;
  beforeAll(async () => {
    antgate = await servers.serve({
      args: ['--public-url', 'https://login.example.com', '--cookie-domains', 'example.com,example.org'],
    });
  });
  const post = (fields, headers = {}, path = '/auth/login') =>
    antgate.send(path, { body: `${new URLSearchParams(fields)}`, headers: { ...FORM, ...headers } });
  const me = (token) => antgate.send('/auth/me', { headers: { cookie: `antgate_session=${token}` } });

  test.each(['/login', '/auth/login'])('%s gives JSON a token, which is stored only as its hash', async (path) => {
    const { status, json, headers } = await antgate.send(path, { json: RIGHT });
    expect([status, json.user, headers['cache-control']]).toEqual([200, 'user', 'no-store']);
    expect((Date.parse(json.expiresAt) - Date.now()) / 3_600_000).toBeCloseTo(12, 1);
    expect(headers['set-cookie']).toEqual([`antgate_session=${json.token}; Path=/; HttpOnly; SameSite=Lax`]);
    const stored = JSON.stringify(await antgate.sql('select * from antgate.session'));
    expect(stored).toContain(createHash('sha256').update(json.token).digest('base64'));
    expect(stored).not.toContain(json.token);
    expect((await me(json.token)).json).toMatchObject({ user: 'user', authorities: ['ROLE_USER'], level: 'full' });
  });

  test.each([
    [{ 'x-forwarded-proto': 'https' }, '; Path=/; HttpOnly; Secure; SameSite=Lax'],
    [{ host: 'login.example.com' }, '; Domain=example.com; Path=/; HttpOnly; Secure; SameSite=Lax'],
    [{ 'x-forwarded-host': 'app.example.org:8080' }, '; Domain=example.org; Path=/; HttpOnly; SameSite=Lax'],
    [{ host: 'notexample.com' }, '; Path=/; HttpOnly; SameSite=Lax'],
  ])('the cookie for %j ends in %s', async (headers, attributes) => {
    const answer = await antgate.send('/login', { json: RIGHT, headers });
    expect(answer.headers['set-cookie']).toEqual([`antgate_session=${answer.json.token}${attributes}`]);
  });

  test('a wrong password, an unknown name and an account with no password get one answer', async () => {
    await antgate.addUser('service', [], null);
    for (const [username, password] of [
      ['user', 'no'],
      ['nobody', '123'],
      ['service', ''],
      ["'; drop table\0", '123'],
      ['USER', '123'],
    ]) {
      const { status, json, headers } = await antgate.send('/login', { json: { username, password } });
      expect([status, json.error.code, headers['set-cookie']]).toEqual([401, 'bad_credentials', undefined]);
    }
  });

  test.each([
    ['locked = true', 'account_locked'],
    ['enabled = false', 'account_disabled'],
  ])('%s is told only after the right password', async (change, username) => {
    await antgate.addUser(username);
    await antgate.sql(`update antgate.user set ${change} where username = $1`, [username]);
    const codeFor = async (password) =>
      (await antgate.send('/login', { json: { username, password } })).json.error.code;
    expect([await codeFor('wrong'), await codeFor('123')]).toEqual(['bad_credentials', username]);
  });

  test.each([
    [{ username: 'user' }, 'password is required'],
    [{ username: 'user', password: 123 }, 'password must be text'],
    [{ username: '', password: 'x' }, 'username must not be empty'],
    [{ username: 'x'.repeat(256), password: 'x' }, 'username is longer than the limit of 255 characters'],
    [{ username: 'user', password: '密'.repeat(342) }, '1024 bytes'],
    [{ ...RIGHT, rememberMe: 'perhaps' }, 'rememberMe'],
  ])('bad input %# is a 400 that names the field', async (json, cause) => {
    expect(await antgate.send('/login', { json })).toMatchObject({
      status: 400,
      json: { error: { message: expect.stringContaining(cause) } },
    });
  });

  test('a weaker stored form is upgraded once, and ends no session', async () => {
    await antgate.addUser('江南一点雨', ['ROLE_USER'], await bcrypt('密码', 4));
    const plain = await servers.serve({
      databaseUrl: antgate.databaseUrl,
      policy: null,
      args: ['--upgrade-passwords', 'false'],
    });
    const stored = async () =>
      (await antgate.sql(`select password from antgate.user where username = '江南一点雨'`))[0].password;
    const early = await plain.signIn('江南一点雨', '密码');
    expect(await stored()).toMatch(/^\$2/);
    const tokens = await Promise.all(Array.from({ length: 8 }, () => antgate.signIn('江南一点雨', '密码')));
    expect(await stored()).toMatch(/^\{argon2\}\$argon2id\$/);
    for (const token of [early, ...tokens]) {
      expect((await antgate.check(token, '/user/x')).headers['x-auth-user']).toBe(encodeURIComponent('江南一点雨'));
    }
  });

  test("the history shows an upgrade as antgate's doing, and not as a new password", async () => {
    await antgate.addUser('upgraded');
    await antgate.signIn('upgraded');
    expect(
      await antgate.sql(`select actor, after->>'password' as password from antgate.audit
        where before->>'username' = 'upgraded'`),
    ).toEqual([{ actor: 'antgate', password: 'upgraded' }]);
  });

  test('a null password that SQL has prefixed with {noop} does not let an empty one in', async () => {
    await antgate.sql(`insert into antgate.user (username, password) values ('blank', concat('{noop}', null))`);
    expect((await antgate.send('/login', { json: { username: 'blank', password: '' } })).status).toBe(401);
  });

  test('a slip in the part of a password that bcrypt ignores does not become the password', async () => {
    const checked = '密'.repeat(24);
    await antgate.addUser('verbose', [], await bcrypt(checked, 4));
    for (const rest of ['', ' slip', ' meant']) {
      const json = { username: 'verbose', password: checked + rest };
      expect((await antgate.send('/login', { json })).status, rest).toBe(200);
    }
  });

  test.each(['/logout', '/auth/logout'])('%s ends that session alone, at once', async (path) => {
    const [token, other] = [await antgate.signIn('user'), await antgate.signIn('user')];
    expect((await me(token)).status).toBe(200);
    const { status, headers } = await antgate.send(path, {
      method: 'POST',
      headers: { cookie: `antgate_session=${token}` },
    });
    expect([status, headers['set-cookie'][0]]).toEqual([204, expect.stringMatching(/^antgate_session=; Max-Age=0/)]);
    expect([(await me(token)).status, (await me(other)).status]).toEqual([401, 200]);
    await antgate.send(path, {
      method: 'POST',
      headers: { authorization: `Bearer ${other}`, 'content-type': 'application/json' },
    });
    expect((await me(other)).status).toBe(401);
  });

  describe('the form', () => {
    test.each([
      [undefined, 'Sign in'],
      ['zh-CN,zh;q=0.9,en;q=0.8', '登录'],
      ['fr, en;q=0.5, zh;q=0.4', 'Sign in'],
      ['en;q=0.2, ZH-tw', '登录'],
    ])('Accept-Language %j gives %s', async (language, title) => {
      const { text, headers } = await antgate.send('/auth/login', {
        headers: language ? { 'accept-language': language } : {},
      });
      expect(text).toContain(`<h1>${title}</h1>`);
      expect(headers['content-security-policy']).toContain("default-src 'none'");
    });

    test('a failure shows the form again, with what was typed as text', async () => {
      const { status, text } = await post({ username: '"><img onerror=x>', password: 'hush', rd: '/a?b="<c>' });
      expect([status, /<img|<c>|hush/.test(text)]).toEqual([401, false]);
      expect(text).toContain('The username or password is wrong.');
      expect(text).toContain('name="rd" value="/a?b=&#34;&#60;c&#62;"');
    });

    test.each([
      ['app.test', '/a%20b/?x=1&y=%26+z&y=%E4', true],
      ['app.test', 'http://app.test:8080/x?y', true],
      ['login.example.com', 'https://shop.example.com/cart?a=1&b=2', true],
      ['login.example.com', 'https://app.example.org/', false],
      ['login.example.com', 'https://example.com.other.test/', false],
      ['login.example.com', 'https://shop.example.com@other.test/', false],
      ['login.example.com', 'https://other.test\\.example.com/', false],
      ['login.example.com', 'https://other.test#.example.com/', false],
      ['app.test', 'https://shop.example.com/', false],
      ['app.test', '//other.test', false],
      ['app.test', '/\\other.test', false],
      ['app.test', '/\t/other.test', false],
      ['app.test', '/x\r\nSet-Cookie: a=b', false],
      ['app.test', 'javascript:alert(1)', false],
    ])('on %s, a return to %j is allowed: %s', async (host, rd, allowed) => {
      const { status, headers } = await post({ ...RIGHT, rd }, { host });
      expect([status, headers.location]).toEqual([303, allowed ? rd : '/']);
    });

    test.each([
      [{ origin: 'http://other.test' }, 403],
      [{ origin: 'null' }, 403],
      [{ origin: 'http://app.test:81' }, 403],
      [{ referer: 'http://other.test/page' }, 403],
      [{ 'sec-fetch-site': 'cross-site' }, 403],
      [{ 'sec-fetch-site': 'same-site', origin: 'http://sub.app.test:8080' }, 403],
      [{ origin: 'http://app.test:8080' }, 303],
      [{ 'sec-fetch-site': 'same-origin' }, 303],
    ])('a post with %j gets %i', async (headers, status) => {
      for (const path of ['/auth/login', '/auth/logout']) {
        const answer = await post(RIGHT, { host: 'app.test:8080', ...headers }, path);
        expect([answer.status, 'set-cookie' in answer.headers]).toEqual([status, status === 303]);
      }
    });
  });

  describe('where a visitor is sent to sign in', () => {
    const locationFor = async (route, host, uri, accept = 'text/html,*/*') => {
      const dialect = route === 'nginx' ? 'x-original' : 'x-forwarded';
      const headers = {
        [`${dialect}-method`]: 'GET',
        [`${dialect}-uri`]: uri,
        'x-forwarded-host': host,
        'x-forwarded-proto': 'https',
        accept,
      };
      const { status, headers: answer } = await antgate.send(`/check/${route}`, { headers });
      return `${status} ${decodeURIComponent(answer.location ?? '').replace(/(?<=ticket=)[\w-]{22}$/, '…')}`;
    };

    test.each([
      ['nginx', 'app.test', '/user/x?a=1&b=%26', '401 /auth/login?rd=/user/x?a=1&b=%26'],
      ['forward', 'app.test:8443', '/user/x', '302 https://app.test:8443/auth/login?rd=/user/x'],
      [
        'nginx',
        'shop.example.com',
        '/user/x',
        '401 https://login.example.com/auth/login?rd=https://shop.example.com/user/x',
      ],
      ['nginx', 'app.example.org', '/user/x', '401 /auth/login?rd=/user/x'],
      ['nginx', 'app.test', `/user/x?${'q'.repeat(3000)}`, '401 /auth/login?rd=/user/x#antgate-ticket=…'],
      ['nginx', 'app.test', `/user/${'p'.repeat(3000)}`, '401 /auth/login?rd=/#antgate-ticket=…'],
      ['nginx', 'app.test', `/user/x?${'q'.repeat(4000)}`, '401 /auth/login?rd=/user/x'],
    ])('%s on %s, %.20s', async (route, host, uri, expected) =>
      expect(await locationFor(route, host, uri)).toBe(expected),
    );

    test('a fetch is not redirected', async () =>
      expect(await locationFor('forward', 'app.test', '/user/x', 'application/json')).toBe('401 '));
  });

  describe('lifetimes', () => {
    const levelOf = async (token) => (await me(token)).json.level ?? 'anonymous';
    const age = (token, column, by) =>
      antgate.sql(
        `update antgate.session set ${column} = ${column} - $2::interval where token_hash = encode(sha256($1), 'base64')`,
        [token, by],
      );

    test.each([
      [false, 'last_seen_at', '31 minutes', 'anonymous'],
      [false, 'full_until', '12 hours', 'anonymous'],
      [true, 'last_seen_at', '31 minutes', 'remembered'],
      [true, 'full_until', '12 hours', 'remembered'],
    ])('with rememberMe %s, %s older by %s leaves the caller %s', async (rememberMe, column, by, level) => {
      const token = await antgate.signIn('user', '123', { rememberMe });
      await age(token, column, by);
      // Asked twice: a remembered caller's request must not revive the sign-in.
      expect([await levelOf(token), await levelOf(token)]).toEqual([level, level]);
    });

    test('a remembered caller gets 401 and the form, until remember-me ends too', async () => {
      const answer = await post({ ...RIGHT, rememberMe: 'on' });
      const [, token, maxAge] = /=(.*?); Max-Age=(\d+)/.exec(answer.headers['set-cookie'][0]);
      expect(maxAge / 86_400).toBeCloseTo(14, 2);
      const page = () => antgate.send('/auth/login?rd=/admin/x', { headers: { cookie: `antgate_session=${token}` } });
      expect((await page()).headers.location).toBe('/admin/x');

      await age(token, 'full_until', '12 hours');
      await waitFor(async () => (await levelOf(token)) === 'remembered', 'the session to age');
      expect([(await antgate.check(token, '/user/x')).status, (await antgate.check(token, '/admin/x')).status]).toEqual(
        [200, 401],
      );
      expect((await page()).text).toContain('name="password"');

      await age(token, 'remembered_until', '14 days');
      await waitFor(async () => (await levelOf(token)) === 'anonymous', 'the session to end');
    });

    test('requests keep a session past its idle limit, but not past its lifetime', async () => {
      const brief = await servers.serve({ args: ['--session-idle', '2', '--session-lifetime', '4s'] });
      const started = Date.now();
      const [busy, idle] = [await brief.signIn('user'), await brief.signIn('user')];
      await brief.check(idle, '/');
      await waitFor(
        async () => (await brief.check(busy, '/user/x')).status === 200 && Date.now() - started > 3000,
        'three seconds of requests',
      );
      expect((await brief.check(idle, '/user/x')).json).toMatchObject({
        user: null,
        credential: 'the token has expired',
      });
      await waitFor(async () => (await brief.check(busy, '/user/x')).status === 401, 'the lifetime to end');
      expect(Date.now() - started).toBeGreaterThanOrEqual(4000);
    });
  });
});

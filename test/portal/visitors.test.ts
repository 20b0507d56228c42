import { beforeAll, expect, test } from 'vitest';
import { serveAdministered } from '../admin/admin-client.ts';
import { linkIn, PAGE, referenceIn } from '../e2e/proxies/stack.ts';
import { signInFrom } from '../fleet/probes.ts';
import { runAntgate, scratchFile } from '../support/antgate.ts';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { useServers } from '../support/served.ts';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const LOGO = '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>';

describeWithPrograms('visitors', POSTGRES, () => {
  const servers = useServers();
  let [antgate, other] = [];
  beforeAll(async () => {
    const site = ['--public-url', 'https://login.example.com', '--cookie-domains', 'example.com'];
    const args = [
      ...site,
      '--brand-name',
      'R&D <Lab>',
      '--brand-logo',
      scratchFile(LOGO, 'logo.svg'),
      '--decision-log',
      'off',
    ];
    antgate = await serveAdministered(servers, { args });
    other = await servers.serve({ databaseUrl: antgate.databaseUrl, args });
  });
  const open = (replica, uri, token, headers = {}) =>
    replica.send('/check/forward', {
      headers: {
        'x-forwarded-method': 'GET',
        'x-forwarded-uri': uri,
        'x-forwarded-host': 'app.test',
        ...PAGE,
        cookie: `antgate_session=${token}`,
        ...headers,
      },
    });
  const submit = (path, fields = {}, headers = {}) =>
    antgate.send(path, {
      headers: { ...FORM, ...headers },
      body: `${new URLSearchParams({ username: 'user', password: '123', ...fields })}`,
    });

  test("an administrator finds a denial by its reference, on another replica and with no log, and nobody else's", async () => {
    const token = await other.signIn('user');
    const [reference] = [
      referenceIn((await open(other, '/admin/a?secret=1', token)).text),
      await open(other, '/admin/b', token),
    ];
    const search = async (text) => (await antgate.admin.ok(`GET /denials?search=${encodeURIComponent(text)}`)).items;
    await expect
      .poll(() => search(` Ref: ${reference.toUpperCase()}.`))
      .toMatchObject([
        { reference, status: 403, request: { uri: '/admin/a', user: 'user' }, rule: { pattern: '/admin/**' } },
      ]);
    expect(await search('00000000-0000')).toEqual([]);
  });

  test('a long return URL comes back on another replica, is not stored in the clear, and falls back to its path', async () => {
    const uri = `/user/x?key=${'s3cret'.repeat(1000)}`;
    const { pathname, search } = new URL((await open(other, uri, '')).headers.location);
    expect((await submit(`${pathname}${search}`)).headers.location).toBe(uri);
    const rows = await antgate.sql(`select * from antgate.shelf where kind = 'return_url'`);
    expect(rows.map((row) => `${JSON.stringify(row)}${atob(row.sealed)}`.includes('s3cret'))).toEqual([false]);
    await antgate.sql('update antgate.shelf set expires_at = now()');
    expect((await submit(`${pathname}${search}`)).headers.location).toBe('/user/x');
  });

  test('a ticket leads to no host that a plain return URL could not', async () => {
    const { headers } = await open(antgate, `/user/x?${'q'.repeat(4000)}`, '', {
      'x-forwarded-host': 'shop.example.com',
    });
    const ticket = new URL(new URL(headers.location).searchParams.get('rd')).hash;
    expect((await submit('/auth/login', { rd: `/a${ticket}` }, { host: 'app.test' })).headers.location).toBe('/a');
  });

  test('what strangers can have stored is bounded, and a flood of them is still sent to sign in', async () => {
    await antgate.sql(`insert into antgate.shelf select n, 'return_url', '', n * 1024 * 1024, now() + interval '1 day'
      from generate_series(1, 40) n`);
    const answers = await Promise.all(
      Array.from({ length: 100 }, () => open(antgate, `/user/x?${'q'.repeat(16_000)}`, '')),
    );
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([302]));
    const withTicket = answers.filter(({ headers }) => headers.location.includes('ticket')).length;
    expect([withTicket > 0, withTicket < 100]).toEqual([true, true]);
    const [{ oldest }] = await antgate.sql(
      `select min(up_to)::integer as oldest from antgate.shelf where kind = 'return_url'`,
    );
    expect(oldest).toBeGreaterThanOrEqual(24 * 1024 * 1024);
  });

  test("every page has the operator's name as text and the logo, which can run nothing", async () => {
    const token = await antgate.signIn('user');
    const session = { headers: { cookie: `antgate_session=${token}` } };
    const pages = [
      antgate.send('/auth/login'),
      antgate.send('/auth/login', session),
      antgate.send('/auth/logout'),
      open(antgate, '/admin/x', token),
    ];
    for (const { text } of await Promise.all(pages))
      expect(text).toContain('<header><img src="/auth/logo" alt="">R&#38;D &#60;Lab&#62;</header>');
    const { text, headers } = await antgate.send('/auth/logo');
    expect([text, headers['content-type'], headers['content-security-policy']]).toEqual([
      LOGO,
      'image/svg+xml',
      expect.stringContaining('sandbox'),
    ]);
  });

  test.each([
    [['--brand-logo', 'missing.png'], 'no such file'],
    [['--brand-logo', scratchFile('<html></html>', 'logo.png')], 'is not an SVG'],
    [['--brand-logo', scratchFile('x'.repeat(600_000), 'logo.png')], 'limit of 512 KiB'],
    [['--brand-name', 'a\nb'], 'one line'],
  ])('%j is refused', async (args, cause) =>
    expect(await runAntgate(['serve', '--demo', '--port', '0', ...args])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    }),
  );

  test('on a host that signs in elsewhere, the denial page leads there', async () => {
    const { text, headers } = await open(antgate, '/admin/x', await antgate.signIn('user'), {
      'x-forwarded-host': 'shop.example.com',
    });
    expect(linkIn(text, 'Sign out')).toBe('https://login.example.com/auth/logout?rd=http%3A%2F%2Fshop.example.com%2F');
    const signOut = await antgate.send('/auth/logout?rd=http://shop.example.com/', {
      headers: { host: 'login.example.com' },
    });
    expect(linkIn(signOut.text, 'Home page')).toBe('http://shop.example.com/');
    expect(headers['content-security-policy']).toContain("img-src 'self' data: https://login.example.com;");
  });

  test('switching account ends the old session only once the new one has begun', async () => {
    const token = await antgate.signIn('user');
    const headers = { cookie: `antgate_session=${token}` };
    const me = async () => (await antgate.send('/auth/me', { headers })).status;
    const link = linkIn((await open(antgate, '/admin/x', token)).text, 'Switch account');
    expect((await antgate.send(link, { headers })).text).toContain('name="password"');
    expect([(await submit(link, { password: 'wrong' }, headers)).status, await me()]).toEqual([401, 200]);
    expect([(await submit(link, { username: 'admin' }, headers)).headers.location, await me()]).toEqual([
      '/admin/x',
      401,
    ]);
  });

  test('a signed-in visitor goes on to another host, but not round in circles', async () => {
    const session = `antgate_session=${await antgate.signIn('user')}`;
    let cookie = session;
    const statuses = [];
    for (const host of ['a', 'a', 'a', 'a', 'b']) {
      const { status, headers } = await antgate.send(`/auth/login?rd=https://${host}.example.com/`, {
        headers: { host: 'login.example.com', cookie },
      });
      statuses.push(status);
      if (headers['set-cookie']) cookie = `${session}; ${headers['set-cookie'][0].split(';')[0]}`;
    }
    expect(statuses).toEqual([303, 303, 303, 200, 303]);
  });

  test("another site's post to sign out gets the sign-out page", async () => {
    const { status, text } = await submit('/auth/logout', {}, { origin: 'null' });
    expect([status, text.includes('you are still signed in'), text.includes('name="password"')]).toEqual([
      403,
      true,
      false,
    ]);
  });

  test("a name with spaces around it signs in, and its failures count as that name's", async () => {
    await antgate.addUser('carol');
    for (const typed of ['carol ', ' carol', 'carol\u00a0'])
      expect((await signInFrom(antgate, '192.0.2.1', typed, '123')).json.user).toBe('carol');
    expect((await submit('/auth/login', { username: 'carol ', password: 'wrong' })).text).toContain('value="carol"');
    const statuses = [];
    for (let spaces = 0; spaces < 6; spaces++)
      statuses.push((await signInFrom(antgate, '192.0.2.2', `carol${' '.repeat(spaces)}`, 'wrong')).status);
    expect(statuses).toEqual([401, 401, 401, 401, 401, 429]);
  });

  test.each([
    ['hunter2', true],
    ['aaaaaaaaaaaaaaaa', true],
    ['ChangeMe-admin123456', true],
    ['correct horse battery', false],
  ])(
    "the first start names the console's URL, and with ANTGATE_ADMIN_PASSWORD=%s warns: %s",
    async (password, warns) => {
      const started = await servers.serve({ env: { ANTGATE_ADMIN_PASSWORD: password } });
      await expect.poll(() => started.stderr).toContain(`The console is at ${started.url}/auth/console`);
      expect([started.stdout.includes('ANTGATE_ADMIN_PASSWORD is weak'), started.stdout.includes(password)]).toEqual([
        warns,
        false,
      ]);
      await started.stop();
    },
  );
});

import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { CHROMIUM, useBrowser } from '../../support/browser.ts';
import { describeWithPrograms } from '../../support/needs.ts';
import { NGINX, startNginx } from '../../support/nginx.ts';
import { POSTGRES } from '../../support/postgres.ts';
import { findProgram, freePort, scratchFolder } from '../../support/programs.ts';
import { startSampleApp } from '../../support/sample-app.ts';
import { useServers } from '../../support/served.ts';

async function signIn(page, username, password = '123') {
  await page.fill('[name=username]', username);
  await page.fill('[name=password]', password);
  const [response] = await Promise.all([page.waitForNavigation(), page.click('button')]);
  return response;
}

describeWithPrograms('a browser behind nginx', { ...POSTGRES, ...NGINX, ...CHROMIUM }, () => {
  const servers = useServers();
  const browser = useBrowser();
  let [antgate, app, nginx, port] = [];
  beforeAll(async () => {
    app = await startSampleApp();
    port = await freePort();
    const args = ['--public-url', `http://login.example.com:${port}`, '--cookie-domains', 'example.com,example.org'];
    antgate = await servers.serve({ args });
    nginx = await startNginx({ antgate, app, port });
  });
  afterAll(() => Promise.all([nginx?.stop(), app?.stop()]));

  test('goes from a page to sign-in and back to the exact page, with no JavaScript', async () => {
    const page = await browser.newPage({ javaScriptEnabled: false });
    const uri = '/user/%E4%B8%AD%20x?a=1&b=x%26y+z&rd=%2F&empty=';
    await page.goto(`${nginx.url}${uri}`);
    expect(new URL(page.url()).pathname).toBe('/auth/login');
    expect((await signIn(page, 'user', 'wrong')).status()).toBe(401);
    expect(await page.getByRole('alert').textContent()).toBe('The username or password is wrong.');
    const answer = await signIn(page, 'user');
    expect(page.url()).toBe(`${nginx.url}${uri}`);
    expect(await answer.json()).toMatchObject({ url: uri, headers: { 'x-auth-user': 'user' } });
  });

  test('signs in once for all the hosts of a domain, and apart for another domain', async () => {
    const page = await browser.newPage();
    const at = (host) => `http://${host}:${port}/user/x?a=1&b=2`;
    await page.goto(at('shop.example.com'));
    expect(new URL(page.url()).hostname).toBe('login.example.com');
    await signIn(page, 'user');
    expect(page.url()).toBe(at('shop.example.com'));
    expect((await (await page.goto(at('wiki.example.com'))).json()).headers['x-auth-user']).toBe('user');

    await page.goto(at('wiki.example.org'));
    expect(page.url()).toContain(`//wiki.example.org:${port}/auth/login?`);
    expect((await (await signIn(page, 'admin')).json()).headers['x-auth-user']).toBe('admin');
  });

  test.each([
    ['a fragment', '/user/dash#/view/7'],
    ['a long query and a fragment', `/user/dash?state=${'%7B%22a%22:1%7D&'.repeat(300)}#/view/7`],
  ])('comes back to %s, even after a wrong password', async (_, uri) => {
    const page = await browser.newPage({ javaScriptEnabled: false });
    await page.goto(`http://shop.example.com:${port}${uri}`);
    await signIn(page, 'user', 'wrong');
    await signIn(page, 'user');
    expect(page.url()).toBe(`http://shop.example.com:${port}${uri}`);
  });

  test('goes on in a second tab, on another host, once it has signed in in the first', async () => {
    const first = await browser.newPage();
    const second = await first.context().newPage();
    await first.goto(`http://shop.example.com:${port}/user/x`);
    await second.goto(`http://wiki.example.com:${port}/user/y#top`);
    await signIn(first, 'user');
    await second.reload();
    expect(second.url()).toBe(`http://wiki.example.com:${port}/user/y#top`);
  });

  test('when denied, can switch account or sign out, with no JavaScript', async () => {
    const page = await browser.newPage({ javaScriptEnabled: false });
    const press = (role, name) => Promise.all([page.waitForNavigation(), page.getByRole(role, { name }).click()]);
    const url = `http://shop.example.com:${port}/admin/x?a=1`;
    await page.goto(url);
    expect([(await signIn(page, 'user')).status(), page.url(), await page.title()]).toEqual([
      403,
      url,
      'Access denied',
    ]);
    await press('link', 'Switch account');
    expect([(await signIn(page, 'javaboy')).status(), await page.locator('b').textContent()]).toEqual([403, 'javaboy']);
    await press('link', 'Sign out');
    await press('button', 'Sign out');
    await page.goto(url);
    expect([(await signIn(page, 'admin')).status(), page.url()]).toEqual([200, url]);
  });

  test('signs in and out over plain HTTP although the proxy adds Referrer-Policy: no-referrer', async () => {
    const replacements = {
      'include antgate-server.conf;': 'include antgate-server.conf; add_header Referrer-Policy no-referrer always;',
    };
    const strict = await startNginx({ antgate, app, replacements });
    onTestFinished(() => strict.stop());
    const page = await browser.newPage();
    const site = `http://wiki.example.org:${strict.port}`;
    await page.goto(`${site}/user/x`);
    expect((await signIn(page, 'user')).status()).toBe(200);
    await page.goto(`${site}/auth/logout?rd=/user/y`);
    await Promise.all([page.waitForNavigation(), page.click('button')]);
    expect(await page.title()).toBe('Sign in');
  });

  describeWithPrograms('over TLS and HTTP/2', { openssl: findProgram('openssl') }, () => {
    test('comes back to the page with a Secure cookie', async () => {
      const [cwd, securePort] = [scratchFolder('tls'), await freePort()];
      const command = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -keyout key -out cert';
      execFileSync('openssl', command.split(' '), { cwd, stdio: 'ignore' });
      const listen = `listen 127.0.0.1:${securePort} ssl http2; ssl_certificate ${cwd}/cert; ssl_certificate_key ${cwd}/key;`;
      const secure = await startNginx({ antgate, app, port: securePort, replacements: { 'listen 8080;': listen } });
      onTestFinished(() => secure.stop());

      const page = await browser.newPage({ ignoreHTTPSErrors: true });
      const url = `https://wiki.example.org:${securePort}/user/x?a=1&b=2`;
      await page.goto(url);
      expect([(await signIn(page, 'user')).status(), page.url()]).toEqual([200, url]);
      expect(await page.context().cookies()).toMatchObject([{ secure: true, httpOnly: true, sameSite: 'Lax' }]);
    });
  });

  test('on a Chinese phone gets a styled page that fits, with the cursor in the first field', async () => {
    const page = await browser.newPage({ locale: 'zh-CN', viewport: { width: 320, height: 568 } });
    await page.goto(`http://${'long'.repeat(15)}.example.org:${port}/user/x`);
    expect(await page.title()).toBe('登录');
    await page.waitForFunction(() => document.activeElement.name === 'username');
    const layout = () => [getComputedStyle(document.body).display, document.documentElement.scrollWidth];
    expect(await page.evaluate(layout)).toEqual(['grid', 320]);
    await signIn(page, 'javaboy');
    expect([await page.title(), await page.evaluate(layout)]).toEqual(['无权访问', ['grid', 320]]);
  });
});
